import { describe, expect, it } from 'vitest';
import { FrequencySketch } from '../../src/policy/frequency-sketch.js';
import { hashOf, range } from './driver.js';

function sketchFor(entries: number) {
  const sketch = new FrequencySketch();
  sketch.grow(entries);
  return sketch;
}

function count(sketch: FrequencySketch, key: number, times: number) {
  sketch.record(hashOf(key), times);
}

const estimates = (sketch: FrequencySketch, keys: number[]) =>
  keys.map((key) => sketch.estimate(hashOf(key)));

const wordsOf = (sketch: FrequencySketch): Int32Array => (sketch as any).words;

/** Every counter, in the order of the table. */
const countersOf = (sketch: FrequencySketch) =>
  [...wordsOf(sketch)].flatMap((word) => range(0, 8).map((i) => (word >>> (i * 4)) & 15));

describe('FrequencySketch', () => {
  it('remembers each count up to 15', () => {
    const sketch = sketchFor(64);
    for (const times of range(0, 16)) {
      count(sketch, 1, times);
      expect(sketch.estimate(hashOf(1))).toBe(times);
    }
    expect(countersOf(sketch).filter(Boolean)).toEqual([15, 15, 15, 15]);
  });

  it('gives a hash one counter in each row of one block', () => {
    for (const key of range(0, 100)) {
      const sketch = sketchFor(32);
      count(sketch, key, 1);
      const rows = countersOf(sketch).flatMap((value, i) => (value ? [i >> 5] : []));
      const first = (hashOf(key) & 48) / 4;
      expect(rows).toEqual([first, first + 1, first + 2, first + 3]);
    }
  });

  it('reads the least of the four counters, and lowers none', () => {
    for (const low of range(0, 4)) {
      const sketch = sketchFor(8);
      const words = wordsOf(sketch).fill(0x55555555);
      words.fill(0x22222222, low * 4, low * 4 + 4);
      expect(sketch.estimate(hashOf(1))).toBe(2);
      count(sketch, 1, 3);
      expect(countersOf(sketch).filter((value) => value !== 2 && value !== 5)).toEqual([3]);
    }
  });

  it('is never too low, and nearly always exact, for as many keys as entries', () => {
    const sketch = sketchFor(512);
    const keys = range(0, 512);
    for (const key of keys) count(sketch, key, key % 16);
    const errors = estimates(sketch, keys).map((estimate, key) => estimate - (key % 16));
    expect(Math.min(...errors)).toBe(0);
    expect(errors.filter(Boolean).length).toBeLessThan(5);
  });

  it('halves each counter by itself', () => {
    const sketch = sketchFor(8);
    wordsOf(sketch).fill(-1);
    sketch.halve();
    expect(new Set(countersOf(sketch))).toEqual(new Set([7]));
  });

  it('keeps every estimate as it grows', () => {
    const sketch = sketchFor(16);
    const keys = range(0, 40);
    for (const key of keys) count(sketch, key, key % 7);
    const before = estimates(sketch, keys);
    sketch.grow(1024);
    expect(wordsOf(sketch)).toHaveLength(2048);
    expect(estimates(sketch, keys)).toEqual(before);
  });
});
