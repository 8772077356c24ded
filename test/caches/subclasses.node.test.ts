import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

// The built package, since it is the build that shortens inner names.
const built = await import(new URL('../../dist/index.js', import.meta.url).href);
const types = readFileSync(new URL('../../dist/index.d.ts', import.meta.url), 'utf8');
const classBodies = types.match(/^declare (abstract )?class [^]*?^}/gm)!.join('\n');

function memberNames(object: object | null): string[] {
  if (object === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...memberNames(Object.getPrototypeOf(object))];
}

it.each([
  ['RecentDictionary', 5],
  ['CacheCollection', 5],
  ['TimedDictionary', {}],
  ['TimedTaskDictionary', {}],
  ['SimpleCache', 5],
  ['PageCache', 5],
])('%s has no hidden member that a subclass might name by accident', (name, argument) => {
  const isDeclared = (member: string) =>
    new RegExp(`^ {4}(\\w+ )?${member}[(:<]`, 'm').test(classBodies);
  const members = memberNames(new built[name](argument)).filter((member) => member.length > 2);
  expect(members).toContain('size');
  expect(members.filter((member) => !isDeclared(member))).toEqual([]);
});
