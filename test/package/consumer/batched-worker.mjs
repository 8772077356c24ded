import { batched, TimedTaskDictionary } from 'hotset';

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Answers each key with the keys of its batch, after a delay that stands for a query. */
async function query(keys, { signal }) {
  await sleep(400);
  signal.throwIfAborted();
  return new Map(keys.map((key) => [key, key === 'bad' ? new Error('bad key') : keys.join('+')]));
}

const loaders = {
  turn: batched(query),
  wait: batched(query, { wait: 400 }),
  full: batched(query, { wait: 60_000, maxBatchSize: 3 }),
};
const dictionary = new TimedTaskDictionary();

// At the top level, where timers are forbidden.
const atStart = batched((keys) => new Map(keys.map((key) => [key, 'loaded'])), { wait: 10 })('a');

async function answer(url) {
  const [, action, loader, keys] = url.pathname.split('/');
  if (action === 'start') return atStart;
  const load = loaders[loader];
  const patience = url.searchParams.get('patience');
  const options = patience ? { signal: AbortSignal.timeout(Number(patience)) } : {};
  const calls = keys.split(',').map(async (key, awaits) => {
    while (awaits-- > 0) await undefined;
    return action === 'cached' ? dictionary.getOrCreate(key, load, options) : load(key);
  });
  return action === 'leave' ? 'left' : (await Promise.all(calls)).join(' ');
}

export default {
  async fetch(request) {
    return new Response(await answer(new URL(request.url)).catch((error) => error.name));
  },
};
