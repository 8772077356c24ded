// An HTTP server that reads users from SQLite through a TimedTaskDictionary.
//
//   npm run build && npx tsx examples/sqlite-server.ts
//   curl http://127.0.0.1:3000/users/1
//   curl -X PUT -d Augusta http://127.0.0.1:3000/users/1
//   curl http://127.0.0.1:3000/stats

import { realpathSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { LoadTimeoutError, lru, TimedTaskDictionary } from 'hotset';
import sqlite, { type Database } from 'node-sqlite3-wasm';

interface User {
  id: number;
  name: string;
}

type Reply = [status: number, body: unknown];

/** Opens a database in memory, with two users. */
export function openDatabase(): Database {
  const database = new sqlite.Database(':memory:');
  database.exec(`
    CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
    INSERT INTO users (name) VALUES ('Ada'), ('Grace');
  `);
  return database;
}

/**
 * Makes the server. SQLite answers at once, so `latency` stands for the time that a remote
 * database's answer is on its way: the time in which requests pile up and writes overtake reads.
 */
export function createUserServer(
  database: Database,
  latency: () => Promise<unknown> = () => sleep(20),
): Server {
  // A missing user is cached too, as `undefined`, so the size needs a limit.
  const users = new TimedTaskDictionary<number, User | undefined>({
    expectedDuration: 60_000,
    maxSize: 10_000,
    policy: lru,
    loadTimeout: 30_000,
  });
  let queries = 0;

  async function findUser(id: number): Promise<User | undefined> {
    queries++;
    const user = database.get('SELECT * FROM users WHERE id = ?', id) as User | null;
    await latency();
    return user ?? undefined;
  }

  function renameUser(id: number, name: string): Reply {
    const { changes } = database.run('UPDATE users SET name = ? WHERE id = ?', [name, id]);
    // After the write. A query in flight has the old row, and this keeps that out of the cache too.
    users.delete(id);
    return changes > 0 ? [200, { id, name }] : [404, { error: 'No such user' }];
  }

  async function route(request: IncomingMessage): Promise<Reply> {
    if (request.url === '/stats') return [200, { queries, ...users.stats }];
    const match = /^\/users\/(\d{1,15})$/.exec(request.url ?? '');
    if (!match) return [404, { error: 'No such path' }];
    const id = Number(match[1]);
    if (request.method === 'PUT') return renameUser(id, await text(request));
    if (request.method !== 'GET') return [405, { error: 'Use GET or PUT' }];
    const user = await users.getOrCreate(id, findUser);
    return user ? [200, user] : [404, { error: 'No such user' }];
  }

  return createServer(async (request, response) => {
    const [status, body] = await route(request).catch((error: Error): Reply => [
      error instanceof LoadTimeoutError ? 504 : 500,
      { error: error.message },
    ]);
    response.writeHead(status, { 'content-type': 'application/json' });
    response.end(JSON.stringify(body) + '\n');
  });
}

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const server = createUserServer(openDatabase());
  server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
    console.log(`Try http://127.0.0.1:${(server.address() as AddressInfo).port}/users/1`);
  });
}
