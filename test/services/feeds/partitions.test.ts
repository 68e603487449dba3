import { Redis } from 'ioredis';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { counts, eventAt, feedOn, overTime, sharedService, T0 } from '../../support/feeds.ts';
import { kafkaAddress, redisUrl } from '../../support/servers/shared.ts';
import { unique } from '../../support/service.ts';
import { until } from '../../support/wait.ts';

describe('a feed over several partitions', () => {
  const tidemark = sharedService({ backend: 'kafka' });
  let producer;

  beforeAll(async () => {
    producer = new Kafka({ brokers: [kafkaAddress()], logLevel: logLevel.NOTHING }).producer({
      createPartitioner: Partitioners.DefaultPartitioner,
    });
    await producer.connect();
  });
  afterAll(() => producer.disconnect());

  async function send(topic, partition, events) {
    for (let i = 0; i < events.length; i += 500) {
      await producer.send({
        topic,
        messages: events.slice(i, i + 500).map((event) => ({ partition, value: JSON.stringify(event) })),
      });
    }
  }

  async function topicOf(partitions) {
    const name = unique();
    await tidemark.service.log.createTopic(name, partitions);
    return name;
  }

  it('closes only what every partition has passed', async () => {
    const name = await topicOf(2);
    await tidemark.putFeed(name, feedOn(name));
    await send(name, 0, [eventAt(0), eventAt(5)]);
    expect((await tidemark.result(name)).closed_until).toBeNull();
    await send(name, 1, [eventAt(0), eventAt(2)]);
    expect(counts(await tidemark.result(name))).toEqual([2, 0]);
    expect((await tidemark.status(name)).held_by).toBe(1);
  });

  it('moves on without a partition that is idle', async () => {
    const name = await topicOf(2);
    await send(name, 0, [eventAt(0), eventAt(5)]);
    await tidemark.putFeed(name, feedOn(name, { idle_timeout: '200ms', retention: '1h' }));
    await until(async () => (await tidemark.status(name)).closed_until >= T0 + 5000);
    expect(counts(await tidemark.result(name)).slice(0, 5)).toEqual([1, 0, 0, 0, 0]);
  });

  it('holds back a partition that runs ahead in a backfill', async () => {
    const name = await topicOf(2);
    const pad = 'x'.repeat(1000);
    // A megabyte is 1,000 seconds of the first partition and 100 of the second.
    await send(
      name,
      0,
      Array.from({ length: 4000 }, (_, i) => eventAt(i, { pad })),
    );
    await send(
      name,
      1,
      Array.from({ length: 40_000 }, (_, i) => eventAt(i / 10, { pad })),
    );
    const leads = [];
    const hints = tidemark.service.store.changes$.subscribe(({ name: feed, closer }) => {
      const [first, second] = (feed === name && closer?.views.closed.offsets) || [];
      if (first !== undefined) leads.push(first - second / 10);
    });
    await tidemark.putFeed(name, feedOn(name));
    expect(counts(await tidemark.result(name))).toEqual(Array(10).fill(11));
    hints.unsubscribe();
    expect(leads.length).toBeGreaterThan(3);
    expect(Math.max(...leads)).toBeLessThan(2500);
  });

  it('does not grow in Redis once the retention is reached', async () => {
    const name = await topicOf(1);
    const redis = new Redis(redisUrl());
    onTestFinished(() => redis.disconnect());
    const aggs = { host: { terms: { field: 'host', size: 20 }, aggs: overTime({ v: { stats: { field: 'v' } } }) } };
    await tidemark.putFeed(name, feedOn(name, { aggs }));

    async function bytesAfter(from, until) {
      for (let second = from; second < until; second++) {
        await send(
          name,
          0,
          Array.from({ length: 20 }, (_, i) => eventAt(second, { host: `h${i}`, v: i })),
        );
        await tidemark.result(name);
      }
      const keys = await redis.keys(`${tidemark.place.prefix}:feed:{${name}}:*`);
      return (await Promise.all(keys.map((key) => redis.memory('USAGE', key, 'SAMPLES', 0)))).reduce((a, b) => a + b);
    }

    const reached = await bytesAfter(0, 40);
    expect(await bytesAfter(40, 120)).toBeLessThan(reached * 1.15);
  });
});
