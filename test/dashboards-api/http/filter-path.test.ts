import { expect, it } from 'vitest';
import { compileFilterPath } from '../../../dashboards-api/http/filter-path.ts';

const items = [{ index: { status: 201 } }, { create: { status: 400, error: { type: 'bad' } } }];
const response = { took: 1, errors: true, items, values: { '99.0': 7, '50.0': 3 }, empty: [] };

it.each([
  ['took,errors', { took: 1, errors: true }],
  ['items.*.error', { items: [{ create: { error: { type: 'bad' } } }] }],
  ['**.status', { items: [{ index: { status: 201 } }, { create: { status: 400 } }] }],
  ['items.**', { items }],
  ['e*', { errors: true, empty: [] }],
  ['values.99\\.0', { values: { '99.0': 7 } }],
  ['values.99.0', { values: { '99.0': 7 } }],
  ['values.*', { values: response.values }],
  ['took.more,t??k', {}],
  ['-items,-values.5*', { took: 1, errors: true, values: { '99.0': 7 }, empty: [] }],
  ['items,-**.status', { items: [{ create: { error: { type: 'bad' } } }] }],
])('keeps %s', (list, expected) => expect(compileFilterPath(list)(response)).toEqual(expected));

it('keeps __proto__ as data', () => {
  const text = '{"__proto__":{"a":1}}';
  expect(JSON.stringify(compileFilterPath('*.a')(JSON.parse(text)))).toBe(text);
});

it('does not backtrack over many **, and bounds their number', () => {
  const deep = Array.from({ length: 60 }).reduce((inner) => ({ a: inner }), 1);
  expect(compileFilterPath(`${'**.a.'.repeat(50)}b`)(deep)).toEqual({});
  expect(() => compileFilterPath('a.'.repeat(300))).toThrow('over 200 names');
});
