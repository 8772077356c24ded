import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { createClient, type RedisClientType } from 'redis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { NearCache } from '../../examples/redis/near-cache.js';
import { exampleArguments, scratchFolder } from '../examples/run-example.js';
import { startProcess } from './processes.js';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function startRedis(port?: number) {
  port ??= await freePort();
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', scratchFolder()];
  const server = await startProcess('redis-server', args);
  while (!(await server.nextLine()).includes('Ready to accept connections'));
  return { port, url: `redis://127.0.0.1:${port}`, stop: server.stop };
}

async function connect(url: string) {
  const client: RedisClientType = createClient({ url });
  await client.connect();
  onTestFinished(() => client.destroy());
  return client;
}

async function startMember(url: string) {
  const member = await startProcess(process.execPath, exampleArguments('redis/main.ts', url));
  await member.nextLine();
  return member.ask;
}

it('invalidates one process when another writes', async () => {
  const { url } = await startRedis();
  await (await connect(url)).mSet({ colour: 'red', shape: 'round' });
  const [first, second] = [await startMember(url), await startMember(url)];
  expect(await first('get colour')).toBe('red (from Redis)');
  expect(await first('get colour')).toBe('red (from memory)');
  await first('get shape');
  await second('get colour');

  await second('set colour blue');
  expect(await second('get colour')).toBe('blue (from Redis)');
  await expect.poll(() => first('status')).toBe('listening, 1 held');
  expect(await first('get colour')).toBe('blue (from Redis)');
  expect(await first('get shape')).toBe('round (from memory)');
});

it('clears on losing its subscription, and caches nothing until it is back', async () => {
  const { url } = await startRedis();
  const admin = await connect(url);
  await admin.set('colour', 'red');
  const [first, second] = [await startMember(url), await startMember(url)];
  await first('get colour');

  // Connections already open go on working, but the subscribers cannot come back.
  await admin.configSet('maxclients', '1');
  await admin.sendCommand(['CLIENT', 'KILL', 'TYPE', 'pubsub']);
  await expect.poll(() => first('status')).toBe('disconnected, 0 held');
  expect(await first('get colour')).toBe('red (from Redis)');
  await second('set colour blue');
  expect(await first('get colour')).toBe('blue (from Redis)');

  await admin.configSet('maxclients', '100');
  await expect.poll(() => first('status')).toBe('listening, 0 held');
  await first('get colour');
  expect(await first('get colour')).toBe('blue (from memory)');
  await second('set colour green');
  await expect.poll(() => first('get colour')).toBe('green (from Redis)');
});

it('serves nothing old while Redis is down, or after it restarts', async () => {
  const { url, port, stop } = await startRedis();
  const member = await startMember(url);
  await member('set colour red');
  await expect.poll(() => member('get colour')).toBe('red (from memory)');
  await stop();
  await expect.poll(() => member('get colour')).toMatch(/^Failed/);
  await startRedis(port);
  await expect.poll(() => member('get colour')).toBe('null (from memory)');
});

it('does not keep an answer that its invalidation overtook', async () => {
  const { url } = await startRedis();
  const client = await connect(url);
  await client.mSet({ colour: 'red', marker: 'old' });
  const [reader, writer] = [await NearCache.open(client), await NearCache.open(client)];
  onTestFinished(() => [reader, writer].forEach((cache) => cache.close()));
  await reader.get('marker');

  const get = client.get.bind(client);
  vi.spyOn(client, 'get').mockImplementationOnce(async (key) => {
    const answer = await get(key);
    await writer.set('colour', 'blue');
    // Announcements arrive in order, so once the marker is gone the first has been heard.
    await writer.set('marker', 'new');
    await vi.waitUntil(() => !reader.local.has('marker'), 20_000);
    return answer;
  });
  expect(await reader.get('colour')).toBe('red');
  expect(await reader.get('colour')).toBe('blue');
});
