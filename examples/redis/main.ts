// One of several processes that cache one Redis. Start redis-server, run this in two terminals, and
// type `get colour` in one, `set colour red` in the other, and `get colour` in the first again.
// Usage: npx tsx examples/redis/main.ts redis://127.0.0.1:6379
import { createInterface } from 'node:readline';
import { createClient, type RedisClientType } from 'redis';
import { NearCache } from './near-cache.js';

const COMMANDS = 'Commands: get KEY, set KEY VALUE, status';

async function answer(cache: NearCache, line: string): Promise<string> {
  const [command, key, ...words] = line.trim().split(/\s+/);
  if (command === 'get' && key) {
    const source = cache.local.has(key) ? 'memory' : 'Redis';
    return `${await cache.get(key)} (from ${source})`;
  }
  if (command === 'set' && words.length > 0) {
    await cache.set(key, words.join(' '));
    return 'OK';
  }
  if (command !== 'status') return COMMANDS;
  return `${cache.listening ? 'listening' : 'disconnected'}, ${cache.local.size} held`;
}

const url = process.argv[2];
if (url === undefined) {
  console.error('Usage: npx tsx examples/redis/main.ts redis://127.0.0.1:6379');
  process.exit(1);
}

// While Redis is away, a command fails at once instead of waiting in a queue.
const redis: RedisClientType = createClient({ url, disableOfflineQueue: true });
redis.on('error', (error: Error) => console.error(`Waiting for Redis: ${error.message}`));
await redis.connect();
const cache = await NearCache.open(redis);

console.log(COMMANDS);
for await (const line of createInterface({ input: process.stdin })) {
  console.log(await answer(cache, line).catch((error: Error) => `Failed: ${error.message}`));
}
cache.close();
redis.destroy();
