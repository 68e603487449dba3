import { expect, it } from 'vitest';
import { bulk } from '../faults/bulk.ts';
import { unique } from '../support/backends.ts';
import { counts, eventAt, feedOn } from '../support/feeds.ts';
import { redisUrl } from '../support/servers/shared.ts';
import { until } from '../support/wait.ts';
import { ready, runningFeeds, SLOW, serve } from './support.ts';

it('splits the roles, and a subscriber resumes on another API process with what it missed', SLOW, async () => {
  const shared = ['--redis', redisUrl(), '--prefix', unique()];
  const [ingest, first, second] = await Promise.all(
    ['ingest', 'api', 'api'].map((role) => serve(...shared, '--role', role)),
  );
  let api = first;
  const { topic, subscriber, step } = await runningFeeds(() => api);
  await step();

  // The subscriber stays on the frozen process, and so misses a whole step.
  first.child.kill('SIGSTOP');
  api = second;
  const { cursor } = subscriber.copies.get('f');
  const stepping = step();
  await until(async () => (await second.status('f')).alerts.transitions === 4);
  expect(subscriber.copies.get('f').cursor).toBe(cursor);
  const received = subscriber.received.length;
  await first.stop('SIGKILL');
  await stepping;
  expect(subscriber.url).toBe(second.url);
  expect(subscriber.received.slice(received)).toContain('delta');
  expect(subscriber.received.slice(received)).not.toContain('snapshot');

  expect(await ingest.stop()).toMatchObject({ code: 0 });
  await bulk(second, topic, [eventAt(5)]);
  expect(await second.status('f')).toMatchObject({ lag: 1 });
  expect(counts(await second.ok('GET', '/_feeds/f/result'))).toEqual([2, 1, 2, 1]);
});

it('keeps two installations apart on the same servers, topic and feed name', SLOW, async () => {
  const [a, b] = await Promise.all([serve('--redis', redisUrl()), serve('--redis', redisUrl())]);
  await Promise.all([ready(a), ready(b)]);
  const topic = unique('shared');
  await a.ok('PUT', `/${topic}`, { settings: { number_of_shards: 1 } });
  await a.putFeed('f', feedOn(topic));
  expect(await b.ok('GET', '/_feeds')).toEqual({ feeds: [] });
  await b.putFeed('f', feedOn(topic, { query: { term: { kind: 'b' } } }));

  await bulk(a, topic, [eventAt(0), eventAt(0, { kind: 'b' }), eventAt(1)]);
  expect([counts(await a.result('f')), counts(await b.result('f'))]).toEqual([[2], [1]]);
  await a.ok('DELETE', '/_feeds/f');
  await bulk(a, topic, [eventAt(2)]);
  expect(counts(await b.result('f'))).toEqual([1, 0]);
});
