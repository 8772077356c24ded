import { RecentDictionary } from 'hotset';
import { describe, expect, it } from 'vitest';
import { itWorksWith, polluted } from '../support/pollution.js';

const NAMES =
  'helper capacity maxSize policy maxWeight weigh cost onRemoved expiresAt usesHashes usesCosts spill';

describe.each(NAMES.split(' '))('with Object.prototype.%s', (name) =>
  itWorksWith(Object.prototype, name),
);

describe('options', () => {
  it('may be inherited from an object of the user', () => {
    expect(new RecentDictionary(Object.create({ capacity: 7 })).capacity).toBe(7);
    expect(() => new RecentDictionary(Object.create({ max: 7 }))).toThrow('got "max"');
  });

  it('keep their own value for a name that Object.prototype has too', () => {
    const make = () => new RecentDictionary({ capacity: 7 }).capacity;
    expect(polluted(Object.prototype, 'capacity', 1, make)).toBe(7);
    expect(() => new RecentDictionary({ toString: 7 } as any)).toThrow('got "toString"');
  });
});
