import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { startServe } from '../support/cli.ts';
import { counts, eventAt, feedOn, overTime } from '../support/feeds.ts';
import { until } from '../support/wait.ts';

const MB = 2 ** 20;
const nest = (levels, wrap, core) => Array.from({ length: levels }).reduce((inner) => wrap(inner), core);
const bulkOf = (events) =>
  events.map((event) => `{"index":{}}\n${typeof event === 'string' ? event : JSON.stringify(event)}\n`).join('');
const scripted = (script) => ({ aggs: { s: { sum: { script } } } });

describe('a service with a heap of 512 MB, given input past a limit', { timeout: 180_000 }, () => {
  const directory = mkdtempSync(join(tmpdir(), 'tidemark-'));
  let tidemark;
  let second = 0;
  const bulk = (topic, events) => tidemark.ok('POST', `/${topic}/_bulk`, bulkOf(events));

  beforeAll(async () => {
    tidemark = await startServe(['--data-dir', directory], { nodeArgs: ['--max-old-space-size=512'] });
    await bulk('steady', [eventAt(0, { v: 1 })]);
    await bulk('wide', [eventAt(0, { v: 1 }), eventAt(1e7, { v: 1e12 })]);
    await tidemark.putFeed('steady', feedOn('steady'));
  });

  afterEach(async () => {
    await bulk('steady', [eventAt(++second, { v: 1 })]);
    expect(counts(await tidemark.result('steady'))).toEqual(Array(Math.min(second, 10)).fill(1));
  });

  afterAll(async () => {
    const { code } = await tidemark.stop();
    rmSync(directory, { recursive: true });
    expect(code).toBe(0);
  });

  it.each([
    ['--max-body-bytes', 413, { query: { term: { a: 'x'.repeat(2 * MB) } } }],
    ['--max-request-depth', 400, nest(1000, (inner) => ({ aggs: { a: { filter: { match_all: {} }, ...inner } } }), {})],
    ['--max-request-depth', 400, { query: nest(1000, (must) => ({ bool: { must } }), { match_all: {} }) }],
    ['--max-script-bytes', 400, scripted(`${'1+'.repeat(100_000)}1`)],
    ['--max-regex-length', 400, { query: { regexp: { a: '(a|b)*'.repeat(10_000) } } }],
    ['--max-script-steps', 400, scripted('int i = 0; while (i >= 0) { i = 1 } return i')],
    ['--max-script-memory', 400, scripted("String s = 'x'; for (int i = 0; i < 40; i++) { s += s } return s.length()")],
    ['--max-buckets', 400, { aggs: { h: { histogram: { field: 'v', interval: 1 } } } }],
    ['--max-buckets', 400, { aggs: { h: { date_histogram: { field: '@timestamp', fixed_interval: '1ms' } } } }],
  ])('refuses a search and names %s (%#)', async (flag, status, body) => {
    expect(await tidemark.call('POST', '/wide/_search', body)).toMatchObject({
      status,
      text: expect.stringContaining(flag),
    });
  });

  it('refuses a bulk that would grow to a gigabyte', async () => {
    const body = Buffer.concat(Array(64).fill(gzipSync(Buffer.alloc(16 * MB, ' '))));
    const reply = await fetch(`${tidemark.url}/_bulk`, {
      method: 'POST',
      headers: { 'content-encoding': 'gzip', 'content-type': 'application/x-ndjson' },
      body,
    });
    expect([reply.status, await reply.text()]).toEqual([413, expect.stringContaining('--max-bulk-bytes')]);
  });

  it('refuses an event that is too large or too deep, and keeps the one beside it', async () => {
    const { items } = await bulk('events', [
      { text: 'x'.repeat(5 * MB) },
      `${'{"a":'.repeat(50_000)}1${'}'.repeat(50_000)}`,
      { fine: true },
    ]);
    expect(items.map(({ index }) => index.error?.reason ?? index.status)).toEqual([
      expect.stringContaining('--max-event-bytes'),
      expect.stringContaining('--max-event-depth'),
      201,
    ]);
  });

  it('counts every event of a window with three times the keys that it may hold', async () => {
    await bulk('keys', [
      ...Array.from({ length: 300_000 }, (_, i) => eventAt(0, { key: `key-${i}`, v: i })),
      eventAt(1),
    ]);
    const aggs = {
      keys: {
        terms: { field: 'key', size: 1 },
        aggs: { v: { stats: { field: 'v' } }, p: { percentiles: { field: 'v' } } },
      },
    };
    await tidemark.putFeed('keys', feedOn('keys', { window: '1s', aggs }));
    expect((await tidemark.result('keys')).aggregations.keys).toMatchObject({
      sum_other_doc_count: 299_999,
      doc_count_error_upper_bound: 200_000,
    });
    expect((await tidemark.status('keys')).warnings).toEqual([expect.stringContaining('--max-window-keys')]);
    await tidemark.ok('DELETE', '/_feeds/keys');
  });

  it('keeps a feed with a billion buckets, or a script that never ends, to an error and a warning', async () => {
    const buckets = { time: { date_histogram: { field: '@timestamp', fixed_interval: '1ms' } } };
    await tidemark.putFeed('buckets', feedOn('wide', { window: '1d', retention: '365d', aggs: buckets }));
    await expect(tidemark.result('buckets')).rejects.toThrow('--max-buckets');
    await tidemark.putFeed(
      'endless',
      feedOn('wide', { aggs: overTime(scripted('int i = 0; while (i >= 0) { i = 1 } return i').aggs) }),
    );
    await until(async () =>
      (await tidemark.status('endless')).warnings.some((warning) => warning.includes('--max-script-steps')),
    );
  });

  it('closes a socket that sends too much', async () => {
    const socket = new WebSocket(`${tidemark.url.replace('http', 'ws')}/_stream`);
    await once(socket, 'open');
    socket.on('error', () => {}).send('x'.repeat(MB));
    expect((await once(socket, 'close'))[0]).toBe(1009);
  });
});
