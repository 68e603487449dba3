import { expect, it, onTestFinished } from 'vitest';
import { unique } from '../../support/service.ts';
import { until } from '../../support/wait.ts';
import { feedOn, openSocket, serve, tick } from '../support.ts';

it('resumes a view and alerts on another API process, from Redis', async () => {
  const ingest = await serve({ role: 'ingest' }, {}, { backend: 'kafka' });
  const beside = () => serve({ role: 'api' }, {}, { place: ingest.place });
  const [first, second] = [await beside(), await beside()];
  onTestFinished(async () => {
    for (const one of [first, second, ingest]) await one.close();
  });
  const topic = unique('processes');
  const selector = { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 1' };
  const result = async () => (await second.call('GET', '/_feeds/f/result?wait_for=caught_up')).body;
  await first.call('PUT', `/${topic}`, { settings: { number_of_shards: 1 } });
  await first.append(topic, [tick(0), tick(1)]);
  await first.call('PUT', '/_feeds/f', { ...feedOn(topic), alerts: { busy: { selector } } });
  await result();

  const before = await openSocket(first.url);
  const snapshot = await before.ask({ type: 'subscribe', feed: 'f' });
  const { cursor } = await before.ask({ type: 'subscribe_alerts', ack: true });
  await first.close();
  expect((await before.closed).code).toBe(1012);
  await second.append(topic, [tick(1), tick(2)]);
  await result();

  const after = await openSocket(second.url);
  after.send({ type: 'subscribe', feed: 'f', after: snapshot.cursor });
  after.send({ type: 'subscribe_alerts', after: cursor });
  const ofType = (wanted) => after.messages.filter(({ type }) => type === wanted);
  await until(() => ofType('alert').length > 0 && ofType('delta').length > 0);
  await second.append(topic, [tick(3)]);
  const latest = await result();
  await until(() => ofType('alert').length > 1 && ofType('delta').at(-1).cursor === latest.cursor);
  expect(ofType('alert').map(({ state }) => state)).toEqual(['firing', 'resolved']);
  expect(ofType('snapshot')).toEqual([]);
});
