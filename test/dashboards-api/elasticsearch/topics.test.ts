import { afterAll, expect, it } from 'vitest';
import { serve } from '../support.ts';

const api = await serve();
afterAll(() => api.close());

const properties = async (topic) => (await api.call('GET', `/${topic}/_mapping`)).body[topic].mappings.properties;
const status = async (...request) => (await api.call(...request)).status;

it('creates a topic, extends its mappings, and deletes both', async () => {
  expect(await status('HEAD', '/life')).toBe(404);
  expect(await status('PUT', '/life', { mappings: { properties: { a: { type: 'ip' } } } })).toBe(200);
  expect((await api.call('PUT', '/life')).body.error.type).toBe('resource_already_exists_exception');
  expect(await status('HEAD', '/life')).toBe(200);
  await Promise.all(
    ['b', 'c', 'd'].map((name) => api.call('PUT', '/life/_mapping', { properties: { [name]: { type: 'long' } } })),
  );
  expect(await status('PUT', '/life/_mapping', { properties: { a: { type: 'long' } } })).toBe(400);
  expect(Object.keys(await properties('life')).sort()).toEqual(['a', 'b', 'c', 'd']);

  expect(await status('DELETE', '/li*')).toBe(400);
  expect(await status('DELETE', '/life')).toBe(200);
  expect(await status('DELETE', '/life')).toBe(404);
  expect(await status('PUT', '/life/_mapping', { properties: {} })).toBe(404);
  await api.append('life', [{}]);
  expect(await properties('life')).toBeUndefined();
});

it.each([
  ['/_private', {}, undefined],
  ['/bad', { mapping: {} }, ['mapping']],
  ['/bad', { settings: { 'index.number_of_shards': 0 } }, ['settings', 'number_of_shards']],
  ['/bad', { settings: { index: { analysis: {} } } }, ['settings', 'analysis']],
  ['/bad', { mappings: { properties: { a: { type: 'strnig' } } } }, ['mappings', 'properties', 'a', 'type']],
])('refuses PUT %s %j and creates nothing', async (path, body, place) => {
  const answer = await api.call('PUT', path, body);
  expect([answer.status, answer.body.error.path]).toEqual([400, place]);
  expect(await status('HEAD', path)).toBe(404);
});

it('resolves lists, patterns and exclusions', async () => {
  for (const topic of ['list-a', 'list-b', 'list-c', '.list-hidden']) await api.call('PUT', `/${topic}`);
  const names = async (list) => Object.keys((await api.call('GET', `/${list}`)).body);
  expect(await names('*list*,-*b')).toEqual(['list-a', 'list-c']);
  expect(await names('list-b,list-b,.li*')).toEqual(['.list-hidden', 'list-b']);
  expect(await names('list-a,none?ignore_unavailable=true')).toEqual(['list-a']);
  expect(await names('none*')).toEqual([]);
  expect(await status('GET', '/list-a,none')).toBe(404);
  expect(await status('GET', '/none*?allow_no_indices=false')).toBe(404);
  expect((await api.call('GET', '/_topics')).body.topics).toEqual(expect.arrayContaining(['list-a', 'list-b']));
});

it('infers the fields that are not mapped from the latest events', async () => {
  await api.call('PUT', '/inferred', { mappings: { properties: { own: { type: 'float' } } } });
  await api.append('inferred', [
    { forgotten: 1 },
    ...Array.from({ length: 500 }, () => ({ n: 1, x: 1, own: 1, shape: 1, bytes: 1.7e12 })),
    { x: 1.5, s: '007', day: '2026-01-02', time: 1.7e12, 'o.a': true, o: [{ b: 'x' }], shape: { w: 1 }, none: null },
    '{"__proto__":1,"_id":1,"":1,"a..b":1,"own":{"below":1}}',
  ]);
  const type = (name) => ({ type: name });
  expect(await properties('inferred')).toEqual({
    n: type('long'),
    x: type('double'),
    own: type('float'),
    bytes: type('long'),
    s: type('keyword'),
    day: type('date'),
    time: type('date'),
    ['__proto__']: type('long'),
    o: { properties: { a: type('boolean'), b: type('keyword') } },
    shape: { properties: { w: type('long') } },
  });
});

it('says which topics have which type of a field', async () => {
  const text = { type: 'text', fields: { raw: { type: 'keyword' } } };
  await api.call('PUT', '/caps-a', { mappings: { properties: { 'o.f': text, at: { type: 'date' } } } });
  await api.append('caps-b', [{ o: { f: 1 }, at: '2026-01-01T00:00:00Z' }]);
  const { body } = await api.call('GET', '/caps-*/_field_caps?fields=o.*,at');
  expect(body).toMatchObject({
    indices: ['caps-a', 'caps-b'],
    fields: {
      at: { date: { type: 'date', searchable: true, aggregatable: true } },
      o: { object: { aggregatable: false } },
      'o.f': { text: { aggregatable: false, indices: ['caps-a'] }, long: { indices: ['caps-b'] } },
      'o.f.raw': { keyword: { aggregatable: true } },
    },
  });
  expect(await status('GET', '/caps-a/_field_caps')).toBe(400);
});
