import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, it } from 'vitest';
import { until } from '../../support/wait.ts';
import { serve } from '../support.ts';

const api = await serve({}, { maxBodyBytes: 5000, maxBulkBytes: 20_000 });
await api.append('t', [{ n: 1 }, { n: 2 }]);
afterAll(() => api.close());

const MAX = JSON.stringify({ aggs: { m: { max: { field: 'n' } } } });
const GZIP = { 'content-encoding': 'gzip' };

it.each([
  ['the body of a GET', 'GET', MAX, {}],
  ['gzip', 'POST', gzipSync(MAX), GZIP],
  ['chunks', 'POST', MAX, { 'transfer-encoding': 'chunked' }],
  ['a byte-order mark', 'POST', `\uFEFF${MAX}`, {}],
  ["curl's default media type", 'POST', MAX, { 'content-type': 'application/x-www-form-urlencoded' }],
  ['a vendor media type', 'POST', MAX, { 'content-type': 'application/vnd.elasticsearch+json; compatible-with=9' }],
  ['an offer of HTTP/2', 'POST', MAX, { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' }],
])('reads %s', async (_, method, body, headers) => {
  const answer = await api.call(method, '/t/_search', body, headers);
  expect(answer.body.aggregations).toEqual({ m: { value: 2 } });
  expect(answer.headers['x-elastic-product']).toBe('Elasticsearch');
});

it.each(
  [
    ['/t/_search', ' '.repeat(5001), {}, '--max-body-bytes'],
    ['/t/_search', ' '.repeat(3_000_000), { 'transfer-encoding': 'chunked' }, '--max-body-bytes'],
    ['/t/_search', gzipSync(' '.repeat(5001)), GZIP, '--max-body-bytes'],
    ['/t/_bulk', gzipSync('\n'.repeat(10_000_000)), GZIP, '--max-bulk-bytes'],
  ].map(([path, body, headers, flag]) => ({ path, body, headers, flag })),
)('answers 413 to $path past $flag', async ({ path, body, headers, flag }) => {
  const { status, body: answer } = await api.call('POST', path, body, headers);
  expect([status, answer.error.reason]).toEqual([413, expect.stringContaining(flag)]);
});

it('answers 429 while other requests hold all the room for bodies, and frees it when they leave', async () => {
  const held = Array.from({ length: 4 }, () => request(`${api.url}/t/_bulk`, { method: 'POST' }).on('error', () => {}));
  for (const one of held) one.write('\n'.repeat(19_500));
  const status = async () => (await api.call('POST', '/t/_search', MAX.padEnd(5000))).status;
  await until(async () => (await status()) === 429);
  for (const one of held) one.destroy();
  await until(async () => (await status()) === 200);
  for (let i = 0; i < 20; i++) expect(await status()).toBe(200);
});

it('takes a body of exactly the limit', async () => {
  expect((await api.call('POST', '/t/_search', gzipSync(MAX.padEnd(5000)), GZIP)).status).toBe(200);
});

it.each([
  [400, 'is not valid JSON', 'POST', '/t/_search', '{"aggs":'],
  [400, 'must be an object', 'POST', '/t/_search', 'null'],
  [400, '500 levels', 'POST', '/t/_search', '['.repeat(4000)],
  [400, 'cannot be decompressed', 'POST', '/t/_search', gzipSync(MAX).subarray(0, 20), GZIP],
  [415, 'use gzip', 'POST', '/t/_search', MAX, { 'content-encoding': 'br' }],
  [400, 'did you mean "typed_keys"', 'GET', '/t/_search?typed_key'],
  [400, 'percent-encoded', 'GET', '/%zz/_search'],
  [404, 'no route', 'GET', '/_cat/indices'],
  [405, 'it takes POST, PUT', 'DELETE', '/t/_doc/1'],
  [426, 'WebSocket', 'GET', '/_stream'],
])("answers %i (%s) in Elasticsearch's shape", async (status, reason, ...sent) => {
  const cause = { type: expect.any(String), reason: expect.stringContaining(reason) };
  expect(await api.call(...sent)).toMatchObject({
    status,
    body: { status, error: { ...cause, root_cause: [cause] } },
  });
});

it('filters and indents', async () => {
  const { text } = await api.call('GET', '/t/_count?pretty&filter_path=count');
  expect(text).toBe('{\n  "count": 2\n}\n');
});
