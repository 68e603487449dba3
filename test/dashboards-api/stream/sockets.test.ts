import { once } from 'node:events';
import { afterAll, expect, it } from 'vitest';
import { parseToken } from '../../../dashboards-api/server.ts';
import { until } from '../../support/wait.ts';
import { feedOn, openSocket, serve, tick } from '../support.ts';

const api = await serve();
const keys = Array.from({ length: 10 }, (_, i) => ({ k: String(i).padEnd(900_000, 'x') }));
await api.append('t', [...keys.map((key) => tick(0, key)), tick(1)]);
await api.call('PUT', '/_feeds/heavy', feedOn('t', { k: { terms: { field: 'k' } } }));
await api.call('GET', '/_feeds/heavy/result?wait_for=caught_up&filter_path=feed');
afterAll(() => api.close());

it('keeps a client that answers pings, and closes one that does not', async () => {
  const { url } = await api.another({ heartbeatMs: 1000 });
  const [alive, mute] = [await openSocket(url), await openSocket(url, {}, { autoPong: false })];
  expect((await mute.closed).code).toBe(1013);
  await once(alive.ws, 'ping');
  expect(await alive.ask({ type: 'ping' })).toEqual({ type: 'pong' });
});

it('closes a client that never sends its token', async () => {
  const { url } = await api.another({ heartbeatMs: 100, tokens: [parseToken('read=secret')] });
  expect((await (await openSocket(url)).closed).code).toBe(1008);
});

it('closes a client that stays blocked, with a code that says to reconnect', async () => {
  const other = await api.another({ heartbeatMs: 1000 });
  const socket = await openSocket(other.url);
  socket.ws.pause();
  socket.send({ type: 'subscribe', feed: 'heavy' });
  await until(() => other.metric('tidemark_stream_blocked_total'));
  socket.ws.resume();
  expect((await socket.closed).code).toBe(1013);
});

it('queues little for a client that asks and never reads', async () => {
  const other = await api.another({});
  const socket = await openSocket(other.url);
  socket.ws.pause();
  socket.send({ type: 'subscribe', feed: 'heavy' });
  await until(() => other.metric('tidemark_stream_messages_total'));
  for (let i = 0; i < 20; i++) socket.send({ type: 'subscribe', feed: 'heavy' });
  for (let i = 0; i < 20_000; i++) socket.send({ type: 'ping' });
  await (await openSocket(other.url)).ask({ type: 'ping' });
  expect(await other.metric('tidemark_stream_messages_total')).toBeLessThan(4000);

  socket.ws.resume();
  await until(() => socket.messages.filter(({ type }) => type === 'pong').length === 20_000);
  expect(socket.messages.filter(({ type }) => type === 'snapshot').length).toBeLessThanOrEqual(2);
});

it('tells clients to reconnect when it stops, and ends requests that wait', async () => {
  const idle = await serve({ role: 'api' });
  await idle.append('t', [tick(0)]);
  await idle.call('PUT', '/_feeds/f', feedOn('t'));
  const waiting = idle.call('GET', '/_feeds/f/result?wait_for=caught_up&timeout=1h');
  const socket = await openSocket(idle.url);
  await socket.ask({ type: 'ping' });
  await idle.close();
  expect((await socket.closed).code).toBe(1012);
  expect((await waiting).status).toBe(503);
});
