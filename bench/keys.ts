import { readdirSync } from 'node:fs';

/** Spreads ids over 30 bits, one to one. Dense integers would let some peers index an array. */
export function scatter(id: number): number {
  let bits = Math.imul(id + 1, 0x2c1b3c6d) & 0x3fffffff;
  bits ^= bits >>> 15;
  return Math.imul(bits, 0x297a2d39) & 0x3fffffff;
}

function hex(id: number): string {
  return scatter(id).toString(16).padStart(8, '0');
}

let files: string[] | undefined;

/** Real paths, which follow no template: those of the installed packages, in as many copies as needed. */
function realPath(rank: number): string {
  files ??= readdirSync('node_modules', { recursive: true, encoding: 'utf8' }).sort();
  const copy = Math.floor(rank / files.length);
  return ['/srv', copy, 'node_modules', files[rank % files.length]].join('/');
}

// `join` gives flat strings, like those that come from a parser or a socket.
const MAKERS = {
  integer: (id: number) => id,
  /** The replay loop turns this into `'user:' + id` for each request. */
  built: (id: number) => id,
  short: (id: number) => ['user:', id].join(''),
  uuid: (id: number) => {
    const middle = hex(id) + hex(id + 1);
    const groups = [middle.slice(0, 4), middle.slice(4, 8), middle.slice(8, 12)];
    return [hex(id + 2), ...groups, middle.slice(12) + hex(id + 3)].join('-');
  },
  path: (id: number) =>
    ['/srv/application/releases/current/public/assets', hex(id), 'thumbnail.png'].join('/'),
  file: (_: number, rank: number) => realPath(rank),
  object: (id: number) => ({ id }),
};

export type KeyKind = keyof typeof MAKERS;

/** The key of each request. Equal ids share one key. */
export function keysFor(kind: KeyKind, ids: Int32Array): unknown[] {
  const made = new Map<number, unknown>();
  return Array.from(ids, (id) => {
    if (!made.has(id)) made.set(id, MAKERS[kind](scatter(id), id));
    return made.get(id);
  });
}
