import { lru, TimedTaskDictionary } from 'hotset';
import type { RedisClientType } from 'redis';

const CHANNEL = 'near-cache:changed';

/** A local cache in front of Redis. A write through any process invalidates it in all of them. */
export class NearCache {
  readonly local = new TimedTaskDictionary<string, string | null>({
    // The bound on staleness if a connection dies unnoticed, or someone writes past this class.
    expectedDuration: 60_000,
    maxSize: 10_000,
    policy: lru,
  });

  private constructor(
    private readonly redis: RedisClientType,
    private readonly subscriber: RedisClientType,
  ) {}

  /** Resolves once subscribed: a value loaded before that could miss its invalidation. */
  static async open(redis: RedisClientType): Promise<NearCache> {
    const subscriber = redis.duplicate();
    const cache = new NearCache(redis, subscriber);
    // Redis does not keep messages for a subscriber that is away, so nothing held can be trusted.
    subscriber.on('error', () => cache.local.clear());
    await subscriber.connect();
    // `delete` also detaches a load in flight, whose answer may be from before the write.
    await subscriber.subscribe(CHANNEL, (key) => cache.local.delete(key));
    return cache;
  }

  /** Whether invalidations arrive. After a break, the client is ready only once resubscribed. */
  get listening(): boolean {
    return this.subscriber.isReady;
  }

  get(key: string): Promise<string | null> {
    if (!this.listening) return this.redis.get(key);
    return this.local.getOrCreate(key, () => this.redis.get(key));
  }

  async set(key: string, value: string): Promise<void> {
    try {
      // One transaction, so that a crash cannot come between the write and its announcement.
      await this.redis.multi().set(key, value).publish(CHANNEL, key).exec();
    } finally {
      // Our own announcement may arrive after our next read.
      this.local.delete(key);
    }
  }

  /** Leaves open the client that `open` was given. */
  close(): void {
    this.subscriber.destroy();
    this.local.dispose();
  }
}
