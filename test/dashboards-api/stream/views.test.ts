import jsonPatch from 'fast-json-patch';
import { afterAll, expect, it } from 'vitest';
import { until } from '../../support/wait.ts';
import { feedOn, openSocket, serve, tick } from '../support.ts';

const api = await serve({}, { maxSubscriptions: 3, maxMessageBytes: 1000, maxBuckets: 50 });
afterAll(() => api.close());

const result = async (feed) => (await api.call('GET', `/_feeds/${feed}/result?wait_for=caught_up`)).body;

/** A feed on a topic of the same name. `close()` closes one more window, with `fields` in its events. */
async function start(feed, aggs, more = {}) {
  let second = 0;
  await api.append(feed, [tick(0)]);
  await api.call('PUT', `/_feeds/${feed}`, { ...feedOn(feed, aggs), ...more });
  await result(feed);
  return async (...fields) => {
    await api.append(feed, [...fields.map((one) => tick(second, one)), tick(++second)]);
    return result(feed);
  };
}

function copyFrom(messages) {
  const step = (copy, { type, aggregations, patch }) =>
    type === 'snapshot' ? aggregations : jsonPatch.applyPatch(copy, patch, true, false).newDocument;
  return messages.reduce(step, undefined);
}

const reach = (socket, { cursor }) => until(() => socket.messages.some((message) => message.cursor === cursor));
const types = ({ messages }) => messages.map(({ type }) => type);

it('sends a snapshot and then deltas that add up to the result, for several feeds on one socket', async () => {
  const closes = { one: await start('one', undefined, { retention: '3s' }), two: await start('two') };
  const socket = await openSocket(api.url);
  for (const feed of ['one', 'two']) {
    expect(await socket.ask({ type: 'subscribe', feed })).toEqual({ type: 'snapshot', ...(await result(feed)) });
  }
  for (const feed of ['one', 'two', 'one', 'one', 'one', 'one', 'two']) {
    const latest = await closes[feed]({}, {});
    await until(() => socket.messages.some((message) => message.feed === feed && message.cursor === latest.cursor));
    expect(copyFrom(socket.messages.filter((message) => message.feed === feed))).toEqual(latest.aggregations);
  }
  expect(new Set(types(socket).slice(2))).toEqual(new Set(['delta']));

  socket.send({ type: 'unsubscribe', feed: 'one' });
  await socket.ask({ type: 'ping' });
  await closes.one({});
  expect(await socket.ask({ type: 'ping' })).toEqual({ type: 'pong' });
  expect(types(socket).slice(-2)).toEqual(['pong', 'pong']);
});

it('resumes from a cursor, and starts afresh from one that it does not know', async () => {
  const close = await start('resumed');
  const first = await openSocket(api.url);
  const snapshot = await first.ask({ type: 'subscribe', feed: 'resumed' });
  first.ws.close();
  await close({});
  const latest = await close({});

  const second = await openSocket((await api.another({})).url);
  second.send({ type: 'subscribe', feed: 'resumed', after: snapshot.cursor });
  await reach(second, latest);
  expect(types(second)).not.toContain('snapshot');
  expect(copyFrom([snapshot, ...second.messages])).toEqual(latest.aggregations);
  expect((await second.ask({ type: 'subscribe', feed: 'resumed', after: 'unknown' })).type).toBe('snapshot');
});

it('sends a new snapshot after a rebuild, and ends the subscription when the feed is deleted', async () => {
  await start('changed');
  const socket = await openSocket(api.url);
  await socket.ask({ type: 'subscribe', feed: 'changed', view: 'live' });
  await api.call('PUT', '/_feeds/changed', feedOn('changed', { other: { max: { field: 'n' } } }));
  await until(() => socket.messages.some(({ type, aggregations }) => type === 'snapshot' && aggregations.other));
  await api.call('DELETE', '/_feeds/changed');
  const error = await until(() => socket.messages.find(({ type }) => type === 'error'));
  expect(error).toEqual({
    type: 'error',
    feed: 'changed',
    view: 'live',
    error: { type: expect.stringContaining('not_found'), reason: expect.any(String) },
  });
});

it('says once that a feed has no result, and goes on when it has', async () => {
  const close = await start('wide', { k: { terms: { field: 'k', size: 100 } } }, { retention: '2s' });
  const socket = await openSocket(api.url);
  await socket.ask({ type: 'subscribe', feed: 'wide' });
  await close(...Array.from({ length: 60 }, (_, k) => ({ k })));
  await until(() => types(socket).includes('error'));
  await close({ k: 'x' });
  const latest = await close({ k: 'y' });
  await reach(socket, latest);
  const errors = socket.messages.filter(({ type }) => type === 'error');
  expect(errors).toMatchObject([{ feed: 'wide', passing: true, error: { type: 'too_many_buckets_exception' } }]);
  expect(copyFrom(socket.messages.filter(({ type }) => type !== 'error'))).toEqual(latest.aggregations);
});

it('moves a slow client on to a snapshot, and holds up no other', async () => {
  const close = await start('heavy', { k: { terms: { field: 'k', size: 1 } } }, { retention: '1s' });
  const [slow, quick] = [await openSocket(api.url), await openSocket(api.url)];
  for (const socket of [slow, quick]) await socket.ask({ type: 'subscribe', feed: 'heavy' });
  slow.ws.pause();
  let round = 0;
  const closeHeavy = () => close({ k: String(round++).padEnd(900_000, 'x') });
  while ((await api.metric('tidemark_stream_skips_total')) === 0) await reach(quick, await closeHeavy());
  await reach(quick, await closeHeavy());
  const latest = await closeHeavy();
  await reach(quick, latest);

  slow.ws.resume();
  await reach(slow, latest);
  expect(slow.messages.at(-1).type).toBe('snapshot');
  expect(slow.messages.length).toBeLessThan(quick.messages.length - 1);
  for (const { messages } of [slow, quick]) expect(copyFrom(messages)).toEqual(latest.aggregations);
});

it('answers a bad message with an error that names its subscription, and stays open', async () => {
  const socket = await openSocket(api.url);
  for (const [message, about, reason] of [
    [[], {}, 'must be an object'],
    [{ type: 'subscibe' }, {}, 'did you mean "subscribe"'],
    [{ type: 'constructor' }, {}, 'unknown value'],
    [{ type: 'subscribe' }, {}, 'feed: is required'],
    [{ type: 'subscribe', feed: 'f', view: 'open' }, { feed: 'f', view: 'open' }, 'view: unknown value'],
    [{ type: 'subscribe', feed: '__proto__' }, { feed: '__proto__', view: 'closed' }, '__proto__'],
    [{ type: 'subscribe_alerts', feed: 'none' }, { feed: 'none', alerts: true }, 'no such feed'],
    [{ type: 'subscribe_alerts', after: 'nonsense' }, { alerts: true }, 'not kept'],
  ]) {
    const error = expect.objectContaining({ reason: expect.stringContaining(reason) });
    expect(await socket.ask(message)).toEqual({ type: 'error', ...about, error });
  }
});

it('limits subscriptions and the size of a message', async () => {
  for (const feed of ['l1', 'l2', 'l3', 'l4']) await start(feed);
  const socket = await openSocket(api.url);
  const subscribe = (feed) => socket.ask({ type: 'subscribe', feed });
  for (const feed of ['l1', 'l2', 'l3', 'l3']) expect((await subscribe(feed)).type).toBe('snapshot');
  expect(await subscribe('l4')).toMatchObject({
    feed: 'l4',
    error: { reason: expect.stringContaining('--max-subscriptions') },
  });
  socket.send({ type: 'unsubscribe', feed: 'l1' });
  expect((await subscribe('l4')).type).toBe('snapshot');

  const held = await api.metric('tidemark_stream_subscriptions');
  socket.ws.send('x'.repeat(1001));
  expect(await socket.closed).toEqual({ code: 1009, reason: expect.stringContaining('--max-message-bytes') });
  await until(async () => (await api.metric('tidemark_stream_subscriptions')) === held - 3);
});
