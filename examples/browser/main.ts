// Serves a page on which many components ask for one resource and make one request,
// and on which an advisor draws what another cache would gain from each size.
// Usage: npx tsx examples/browser/main.ts [port]
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

/** Slow enough to watch the badges wait together. */
const API_DELAY = 400;

const html = readFileSync(new URL('index.html', import.meta.url));
const [script] = buildSync({
  entryPoints: [fileURLToPath(new URL('page.ts', import.meta.url))],
  bundle: true,
  format: 'esm',
  write: false,
}).outputFiles;

/** Each answer differs, so the page shows which request it came from. */
let count = 100;

const server = createServer((request, response) => {
  const send = (type: string, body: string | Buffer): void => {
    response.writeHead(200, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
  };
  if (request.url === '/') send('text/html', html);
  else if (request.url === '/page.js') send('text/javascript', script.text);
  else if (request.url === '/api/stock') {
    setTimeout(send, API_DELAY, 'application/json', JSON.stringify({ count: count++ }));
  } else response.writeHead(404).end();
});

server.listen(Number(process.argv[2] ?? 0), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
