import { afterAll, expect, it } from 'vitest';
import { ndjson, serve } from '../support.ts';

const api = await serve({}, { maxEventBytes: 100, maxEventDepth: 3 });
afterAll(() => api.close());

const count = async (topic) => (await api.call('GET', `/${topic}/_count?ignore_unavailable`)).body.count;
const ids = async (topic) => {
  const { body } = await api.call('POST', `/${topic}/_search`, { aggs: { ids: { terms: { field: '_id' } } } });
  return body.aggregations.ids.buckets.map(({ key }) => key).sort();
};

it('answers each action in its place, and appends only the good ones', async () => {
  const index = { index: {} };
  const { body } = await api.call(
    'POST',
    '/mixed/_bulk?refresh=wait_for',
    ndjson(
      ...[index, { n: 1 }, index, '{"n":', index, [1], index, { n: 'x'.repeat(100) }, index, { a: { b: { c: {} } } }],
      ...[{ delete: { _id: 'd' } }, { update: { _id: 'u' } }, { doc: {} }, { index: { pipeline: 'p' } }, {}],
      ...[{ index: { _index: 'a b' } }, {}, { index: { _index: '__consumer_offsets' } }, {}],
      ...[{ create: { _id: 'given', routing: 'r' } }, { n: 2 }, { index: { _index: 'second' } }, {}],
    ),
  );
  const items = body.items.map((item) => Object.values(item)[0]);
  const refused = [
    'valid JSON',
    'an array',
    '--max-event-bytes',
    '--max-event-depth',
    'delete',
    'update',
    'pipeline',
    'topic name',
    'topic name',
  ];
  expect(items.map(({ status, error }) => [status, error?.reason])).toEqual([
    [201, undefined],
    ...refused.map((reason) => [400, expect.stringContaining(reason)]),
    [201, undefined],
    [201, undefined],
  ]);
  expect(body.errors).toBe(true);
  expect(await ids('mixed')).toEqual([items[0]._id, 'given'].sort());
  expect(await count('second')).toBe(1);
});

it('appends nothing if a later action line is malformed', async () => {
  const { status } = await api.call('POST', '/none/_bulk', `${'{"index":{}}\n{}\n'.repeat(6000)}oops\n{}\n`);
  expect([status, await count('none')]).toEqual([400, 0]);
  expect((await api.call('POST', '/none/_bulk', '')).status).toBe(400);
});

it('answers a long bulk in the form that log shippers search for', async () => {
  const { text, body } = await api.call('POST', '/long/_bulk?pretty', '{"create":{}}\n{}\n'.repeat(12_345));
  expect(text.slice(0, 100)).toContain('"errors":false,"items":[');
  expect(new Set(body.items.map(({ create }) => create._id)).size).toBe(12_345);
  expect(await count('long')).toBe(12_345);
});

it('fails every bad item, however many different faults there are', async () => {
  const lines = Array.from({ length: 10_050 }, (_, i) => `{"index":{}}\nx${i}\n`);
  const { body } = await api.call('POST', '/bad/_bulk', lines.join(''));
  expect(body.items.filter(({ index }) => index.status === 400)).toHaveLength(10_050);
});

it.each([
  ['errors,items.*.status', { errors: true, items: [{ index: { status: 201 } }, { index: { status: 400 } }] }],
  ['items.*.error.type', { items: [{ index: { error: { type: 'document_parsing_exception' } } }] }],
  ['-took,-items', { errors: true }],
  ['nothing', {}],
])('applies filter_path=%s', async (filter, expected) => {
  const { body } = await api.call(
    'POST',
    `/filtered/_bulk?filter_path=${filter}`,
    '{"index":{}}\n{}\n{"index":{}}\n1\n',
  );
  expect(body).toEqual(expected);
});

it('appends single events', async () => {
  const made = await api.call('POST', '/single/_doc', '{\n  "n": 1\n}\n');
  expect(made).toMatchObject({ status: 201, body: { _index: 'single', result: 'created' } });
  expect((await api.call('PUT', '/single/_doc/a%2Fb?routing=r', {})).body._id).toBe('a/b');
  expect((await api.call('POST', '/single/_doc', '[]')).status).toBe(400);
  expect((await api.call('POST', '/single/_doc?pipeline=p', {})).status).toBe(400);
  expect(await ids('single')).toEqual([made.body._id, 'a/b'].sort());
});
