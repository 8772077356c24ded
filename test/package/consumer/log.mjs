// Logs each cache. The keyed ones hold themselves.
import * as hotset from 'hotset';

const timed = { maxSize: 5, expectedDuration: 60_000 };
for (const cache of [
  new hotset.RecentDictionary(5),
  new hotset.CacheCollection(5),
  new hotset.TimedDictionary(timed),
  new hotset.TimedTaskDictionary(timed),
]) {
  cache.set('a', 1);
  cache.set('self', cache);
  console.log(cache);
}

const pages = new hotset.PageCache(5);
pages.fetch('a');
console.log(pages);

const words = new hotset.SimpleCache(5);
words.cache('a');
console.log(words);
