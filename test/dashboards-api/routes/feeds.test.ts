import { afterAll, expect, it } from 'vitest';
import { until } from '../../support/wait.ts';
import { COUNTS, feedOn, serve, tick } from '../support.ts';

const api = await serve();
afterAll(() => api.close());

it('puts, reads, changes and deletes a feed', async () => {
  await api.append('life', [tick(0), tick(0), tick(1), tick(2)]);
  const definition = feedOn('life');
  const put = (body) => api.call('PUT', '/_feeds/life', body);
  expect(await put(definition)).toMatchObject({ status: 201, body: { name: 'life', definition, result: 'created' } });
  expect(await put(definition)).toMatchObject({ status: 200, body: { result: 'unchanged' } });

  const counts = async (view) => {
    const { body } = await api.call('GET', `/_feeds/life/result?wait_for=caught_up&view=${view}`);
    return body.aggregations.time.buckets.map(({ doc_count }) => doc_count);
  };
  expect(await counts('closed')).toEqual([2, 1]);
  expect(await counts('live')).toEqual([2, 1, 1]);
  expect((await api.call('GET', '/_feeds/life/result?filter_path=feed,view')).body).toEqual({
    feed: 'life',
    view: 'closed',
  });
  expect((await api.call('GET', '/_feeds/life')).body.status.events.read).toBe(4);
  expect((await api.call('GET', '/_feeds')).body.feeds.map(({ name }) => name)).toContain('life');

  expect((await put({ ...definition, retention: '1m' })).body.result).toBe('rebuilt');
  expect((await api.call('DELETE', '/_feeds/life')).body).toEqual({ acknowledged: true });
  for (const path of ['', '/result', '/alerts', '/rejected']) {
    expect((await api.call('GET', `/_feeds/life${path}`)).status).toBe(404);
  }
});

it('gives the place of a fault, and saves nothing when it only validates', async () => {
  const bad = { topic: 't', aggs: { 'a.b': { terms: { field: 'k', sizes: 3 } } } };
  for (const request of [
    ['PUT', '/_feeds/checked'],
    ['POST', '/_feeds/_validate'],
  ]) {
    const { status, body } = await api.call(...request, bad);
    expect([status, body.error.path]).toEqual([400, ['aggs', 'a.b', 'terms', 'sizes']]);
    expect((await api.call(...request)).body.error.reason).toContain('must hold a feed definition');
  }
  const { body } = await api.call('POST', '/_feeds/_validate', { topic: 't', aggs: COUNTS });
  expect(body).toMatchObject({ valid: true, timing: { time_field: '@timestamp', window: 1000 } });
  expect((await api.call('GET', '/_feeds/checked')).status).toBe(404);
});

it('gives back rejected events and alerts', async () => {
  await api.append('mixed', [tick(0), { no: 'time' }, tick(1), tick(1), tick(2), tick(3)]);
  const selector = { parent_bucket_path: 'time', buckets_path: { n: '_count' }, script: 'params.n > 1' };
  await api.call('PUT', '/_feeds/mixed', { ...feedOn('mixed'), alerts: { busy: { selector } } });
  await api.call('GET', '/_feeds/mixed/result?wait_for=caught_up');
  expect((await api.call('GET', '/_feeds/mixed/rejected')).body).toMatchObject({
    rejected: [{ offset: 1, event: '{"no":"time"}' }],
  });
  const states = async (query) =>
    (await api.call('GET', `/_feeds/mixed/alerts${query}`)).body.history.map(({ state }) => state);
  expect(await states('')).toEqual(['firing', 'resolved']);
  expect(await states('?size=1')).toEqual(['resolved']);
});

it('rebuilds a feed when its topic is mapped', async () => {
  await api.append('remapped', [tick(0, { k: 'A' }), tick(1)]);
  await api.call('PUT', '/_feeds/remapped', feedOn('remapped', { k: { terms: { field: 'k' } } }));
  const key = async () =>
    (await api.call('GET', '/_feeds/remapped/result?wait_for=caught_up')).body.aggregations.k.buckets[0].key;
  expect(await key()).toBe('A');
  await api.call('PUT', '/remapped/_mapping', { properties: { k: { type: 'keyword', normalizer: 'lowercase' } } });
  await until(async () => (await key()) === 'a');
});

it('stops waiting for a result at the timeout', async () => {
  // With nobody to ingest, a feed never catches up.
  const idle = await serve({ role: 'api' });
  await idle.append('t', [tick(0)]);
  await idle.call('PUT', '/_feeds/f', feedOn('t'));
  const { status, body } = await idle.call('GET', '/_feeds/f/result?wait_for=caught_up&timeout=50ms');
  expect([status, body.error.type]).toEqual([408, 'timeout_exception']);
  await idle.close();
});
