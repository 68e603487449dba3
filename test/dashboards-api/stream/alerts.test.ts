import { afterAll, expect, it } from 'vitest';
import { parseToken } from '../../../dashboards-api/server.ts';
import { until } from '../../support/wait.ts';
import { feedOn, openSocket, serve, tick } from '../support.ts';

const api = await serve();
afterAll(() => api.close());

/** A feed whose alert fires once for each key. The function that it returns makes keys fire. */
async function start(feed) {
  const selector = { parent_bucket_path: 'k', buckets_path: { n: '_count' }, script: 'params.n > 0' };
  const definition = feedOn(feed, { k: { terms: { field: 'k', size: 5000 } } });
  await api.append(feed, [tick(0)]);
  await api.call('PUT', `/_feeds/${feed}`, { ...definition, alerts: { seen: { selector } } });
  let second = 0;
  return async (...keys) => {
    await api.append(feed, [...keys.map((k) => tick(second, { k })), tick(++second)]);
    await api.call('GET', `/_feeds/${feed}/result?wait_for=caught_up`);
  };
}

async function listen(url, message, headers) {
  const socket = await openSocket(url, headers);
  const { cursor } = await socket.ask({ type: 'subscribe_alerts', ack: true, ...message });
  const alerts = () => socket.messages.filter(({ type }) => type === 'alert');
  const keys = async (count) => (await until(() => alerts().length >= count && alerts())).map((alert) => alert.keys.k);
  return { ...socket, cursor, alerts, keys };
}

it('sends the transitions of one feed, of all, or of those that a token may read', async () => {
  const [a, b] = [await start('team-a'), await start('other-b')];
  const guarded = await api.another({ tokens: [parseToken('read:team-*=secret')] });
  const all = await listen(api.url, {});
  const one = await listen(api.url, { feed: 'other-b' });
  const narrow = await listen(guarded.url, {}, { authorization: 'Bearer secret' });
  await a('a1');
  await b('b1');
  await all.keys(2);
  await a('a2');
  expect((await all.keys(3)).sort()).toEqual(['a1', 'a2', 'b1']);
  expect(await one.keys(1)).toEqual(['b1']);
  expect(await narrow.keys(2)).toEqual(['a1', 'a2']);
  const { history } = (await api.call('GET', '/_feeds/other-b/alerts')).body;
  expect(one.alerts()).toEqual([{ type: 'alert', cursor: expect.any(String), ...history[0] }]);

  one.send({ type: 'unsubscribe_alerts', feed: 'other-b' });
  await one.ask({ type: 'ping' });
  await b('b2');
  await all.keys(4);
  await one.ask({ type: 'ping' });
  expect(one.alerts()).toHaveLength(1);
});

it('resumes from the cursor of the acknowledgement or of any alert, over many pages', async () => {
  const fire = await start('resumed');
  const first = await listen(api.url, { feed: 'resumed' });
  await fire(...Array.from({ length: 450 }, (_, i) => `k${i}`));
  const keys = await first.keys(450);
  expect(await (await listen(api.url, { feed: 'resumed', after: first.cursor })).keys(450)).toEqual(keys);
  const late = await listen(api.url, { feed: 'resumed', after: first.alerts()[99].cursor });
  await fire('last');
  expect(await late.keys(351)).toEqual([...keys.slice(100), 'last']);
});

it('skips none for a client that stops reading', async () => {
  const fire = await start('heavy');
  const other = await api.another({});
  const [slow, quick] = [await listen(other.url, { feed: 'heavy' }), await listen(api.url, { feed: 'heavy' })];
  slow.ws.pause();
  await fire(...Array.from({ length: 200 }, (_, i) => String(i).padEnd(50_000, 'x')));
  await quick.keys(200);
  expect(await other.metric('tidemark_stream_messages_total')).toBeLessThan(200);
  slow.ws.resume();
  await slow.keys(200);
  expect(slow.alerts().map(({ id }) => id)).toEqual(quick.alerts().map(({ id }) => id));
});
