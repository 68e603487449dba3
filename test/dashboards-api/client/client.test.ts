import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { firstValueFrom } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../../dashboards-api/client/index.ts';
import { startTestService } from '../../support/service.ts';
import { until } from '../../support/wait.ts';
import { event, feedOn, minute } from './traffic.ts';

async function start(options = {}) {
  const service = await startTestService(options);
  onTestFinished(() => service.close());
  await service.append('requests', [event(0, 'cart'), event(0, 'pay'), event(1)]);
  await service.service.feeds.put('api', feedOn('requests'));
  return service;
}

function open(url, options = {}) {
  const client = connect(url, options);
  onTestFinished(() => client.close());
  return client;
}

function record(source) {
  const seen = { values: [], error: undefined, completed: false };
  const subscription = source.subscribe({
    next: (value) => seen.values.push(value),
    error: (error) => Object.assign(seen, { error }),
    complete: () => Object.assign(seen, { completed: true }),
  });
  return Object.assign(seen, { stop: () => subscription.unsubscribe() });
}

const closedAt = (seen, count) => until(() => seen.values.find((result) => result.closed_until === minute(count)));

/** A network between client and service that can fail without a word. `heard` is all that the service sent. */
async function network(url) {
  const sockets = new Set();
  const link = { url: '', heard: '', down: false };
  const server = createServer((near) => {
    if (link.down) return near.destroy();
    const far = createConnection(Number(new URL(url).port), '127.0.0.1');
    far.on('data', (bytes) => Object.assign(link, { heard: link.heard + bytes }));
    near.pipe(far).pipe(near);
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const freeze = () => {
    link.down = true;
    for (const socket of sockets) socket.unpipe().pause();
  };
  return Object.assign(link, { url: `http://127.0.0.1:${server.address().port}`, freeze });
}

test('results equal the result route, are frozen, and share what did not change', async () => {
  const service = await start();
  const seen = record(open(service.url).feed('api'));
  const before = await closedAt(seen, 1);
  await service.append('requests', [event(2)]);
  const after = await closedAt(seen, 2);

  expect(after).toEqual(await service.result('api'));
  const first = (result) => result.aggregations.service.buckets[0].time.buckets[0];
  expect(first(after)).toBe(first(before));
  expect(before.aggregations.service.buckets[0].time.buckets).toHaveLength(1);
  expect(() => Object.assign(first(after), { doc_count: 0 })).toThrow(TypeError);
});

test('subscribers share a subscription, which outlasts any one of them and can begin again', async () => {
  const service = await start();
  const link = await network(service.url);
  const client = open(link.url);
  const first = record(client.feed('api'));
  const latest = await closedAt(first, 1);
  const second = record(client.feed('api'));
  expect(second.values[0]).toBe(latest);
  first.stop();
  await service.append('requests', [event(2)]);
  await closedAt(second, 2);
  expect(link.heard.match(/"snapshot"/g)).toHaveLength(1);

  second.stop();
  await closedAt(record(client.feed('api')), 2);
  const live = await firstValueFrom(client.feed('api', { view: 'live' }));
  expect(live.view).toBe('live');
});

test('it notices a dead connection, and resumes with the deltas and transitions that it missed', async () => {
  const service = await start();
  // Keeps the view, with its recent deltas, in the service while the other client is away.
  await closedAt(record(open(service.url).feed('api')), 1);
  const link = await network(service.url);
  const client = open(link.url, { heartbeat: 1000 });
  const [status, results, all, one] = [client.status$, client.feed('api'), client.alerts(), client.alerts('api')].map(
    record,
  );
  await closedAt(results, 1);
  await until(() => link.heard.match(/alerts_subscribed/g).length >= 2 && link.heard.includes('pong'));

  link.freeze();
  await until(() => status.values.at(-1) === 'reconnecting');
  await service.append('requests', [event(2, 'cart', 900), event(3), event(4)]);
  await until(async () => (await service.alerts('api')).history.length === 2);
  Object.assign(link, { down: false, heard: '' });
  expect(await closedAt(results, 4)).toEqual(await service.result('api'));
  expect(link.heard).not.toContain('snapshot');

  await service.append('requests', [event(5, 'cart', 900), event(6)]);
  await until(() => link.heard.match(/"type":"alert"/g).length >= 6 && all.values.length >= 3);
  const { history } = await service.alerts('api');
  expect([all.values, one.values]).toEqual([history, history]);
});

test('it goes on after the service restarts, and says why it is waiting', async () => {
  const service = await start();
  const client = open(service.url);
  const [status, warnings, results] = [client.status$, client.warnings$, client.feed('api')].map(record);
  await closedAt(results, 1);
  await service.stop();
  await until(() => warnings.values.some(({ message }) => message.includes('ECONNREFUSED')));
  await service.start();
  await service.append('requests', [event(2)]);
  expect(await closedAt(results, 2)).toEqual(await service.result('api'));

  client.close();
  expect(status.values).toEqual(['connecting', 'open', 'reconnecting', 'open', 'closed']);
  expect([status.completed, results.completed, record(client.feed('api')).completed]).toEqual([true, true, true]);
});

test('a missing or deleted feed fails its own subscriptions only', async () => {
  const service = await start();
  const client = open(service.url);
  const [missing, alerts, api] = [client.feed('nothing'), client.alerts('nothing'), client.feed('api')].map(record);
  const refusal = { name: 'StreamError', type: 'resource_not_found_exception' };
  expect(await until(() => missing.error)).toMatchObject({ ...refusal, feed: 'nothing' });
  expect(await until(() => alerts.error)).toMatchObject(refusal);
  await closedAt(api, 1);
  await service.ok('DELETE', '/_feeds/api');
  expect(await until(() => api.error)).toMatchObject({ ...refusal, feed: 'api' });
});

test('a token opens its feeds, and a wrong one or none is an error', async () => {
  const { url } = await start({ api: { tokens: [{ role: 'read', pattern: 'api', secret: 'right' }] } });
  const client = open(url, { token: 'right' });
  for (const source of [client.feed('other'), open(url, { token: 'wrong' }).feed('api'), open(url).alerts()]) {
    await expect(firstValueFrom(source)).rejects.toMatchObject({ type: 'security_exception' });
  }
  await closedAt(record(client.feed('api')), 1);
});

test('a result with too many buckets is a warning, and results go on when it fits', async () => {
  const service = await start({ limits: { maxBuckets: 3 } });
  await service.putFeed('few', {
    ...feedOn('requests'),
    retention: '1m',
    alerts: {},
    aggs: { service: { terms: { field: 'service' } } },
  });
  const client = open(service.url);
  const [warnings, results] = [client.warnings$, client.feed('few')].map(record);
  await closedAt(results, 1);
  await service.append('requests', [...'abcde'].map((name) => event(1, name)).concat(event(2)));
  expect(await until(() => warnings.values[0])).toMatchObject({ type: 'too_many_buckets_exception', feed: 'few' });
  await service.append('requests', [event(3)]);
  await closedAt(results, 3);
});

test('a long key keeps its digits, and a large sum stays a number', async () => {
  const service = await start();
  await service.append('ids', [{ ...event(0), id: 9007199254740993n, size: 1e17 }, event(1)]);
  const aggs = { id: { terms: { field: 'id' } }, size: { sum: { field: 'size' } } };
  await service.putFeed('ids', {
    ...feedOn('ids'),
    aggs,
    alerts: {},
    mappings: { properties: { id: { type: 'long' } } },
  });
  const { aggregations } = await closedAt(record(open(service.url).feed('ids')), 1);
  expect([aggregations.id.buckets[0].key, aggregations.size.value]).toEqual([9007199254740993n, 1e17]);
});

test('an address without a scheme is refused at once', () => {
  expect(() => connect('localhost:9280')).toThrow('localhost:9280 is no http(s) or ws(s) address');
});
