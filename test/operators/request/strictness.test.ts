import { describe, expect, it } from 'vitest';
import { search } from '../../support/engine.ts';

// Each answer and each refusal here is OpenSearch 2.19's.

const types = { k: 'keyword', n: 'long', at: 'date', g: 'geo_point' };
const mappings = { properties: Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }])) };
const EVENTS = [
  { k: 'a', n: 1, at: '1970-01-02' },
  { k: 'b', n: 5 },
];
const run = (aggs) => search({ aggs }, EVENTS, mappings);

const orderedBy = (path, m) => ({ t: { terms: { field: 'k', order: { [path]: 'desc' } }, aggs: { m } } });
const scripted = (reduce_script) => ({ scripted_metric: { map_script: 'state.n = 1', combine_script: '1', reduce_script } });
const median = { percentiles: { field: 'n', percents: [50] } };
const large = { filter: { range: { n: { gt: 2 } } } };
const pair = [{ field: 'k' }, { field: 'n' }];

describe('refuses', () => {
  it.each([
    ['an order by a percent that is not listed', orderedBy('m.99', median), 'cannot order by this value'],
    ['an order by a scripted metric', orderedBy('m.value', scripted('1')), 'cannot order by this value'],
    ['an order by _count inside a bucket', orderedBy('m>_count', large), 'end at "m"'],
    ['a hint for multi_terms', { a: { multi_terms: { terms: pair, execution_hint: 'map' } } }, 'unknown field'],
    [
      'include in multi_terms',
      { a: { multi_terms: { terms: [{ field: 'k', include: 'a' }, ...pair] } } },
      'unknown field',
    ],
    [
      'a weight from a field and a script',
      { a: { weighted_avg: { value: pair[1], weight: { field: 'n', script: '2' } } } },
      'not both',
    ],
    ['a script for points', { a: { geo_bounds: { script: 'doc.g' } } }, 'unknown field'],
    ['points as a value_type', { a: { value_count: { field: 'g', value_type: 'geo_point' } } }, 'unknown value'],
    [
      'a missing value that is an object',
      { a: { geo_centroid: { field: 'g', missing: { lat: 1, lon: 2 } } } },
      'must be a string',
    ],
    [
      'a phrase in a keyword',
      { a: { filter: { match_phrase: { k: { query: 'a b', analyzer: 'standard' } } } } },
      'needs a text field',
    ],
    [
      'a sibling pipeline over composite',
      { c: { composite: { sources: [{ k: { terms: pair[0] } }] } }, p: { sum_bucket: { buckets_path: 'c>_count' } } },
      'only a page',
    ],
    [
      'a pipeline over a scripted metric that is no number',
      { t: { terms: pair[0], aggs: { m: scripted('[:]') } }, p: { sum_bucket: { buckets_path: 't>m.value' } } },
      'no number',
    ],
  ])('%s', (_, aggs, reason) => {
    expect(() => run(aggs)).toThrow(reason);
  });
});

describe('answers', () => {
  it.each([
    ['m.50', median],
    ['m', large],
    ['m.doc_count', large],
  ])('an order by %s', (path, m) => {
    expect(run(orderedBy(path, m)).t.buckets.map(({ key }) => key)).toEqual(['b', 'a']);
  });

  it('a missing date beside a script, which leaves it as it is', () => {
    expect(run({ a: { sum: { field: 'at', script: '_value + 1', missing: '1970-01-03' } } }).a.value).toBe(259_200_001);
  });

  it('with the source that stored_fields asks for, whatever _source says', () => {
    const { hits } = run({ a: { top_hits: { sort: 'n', _source: false, stored_fields: '_source' } } }).a.hits;
    expect(hits[0]._source).toEqual(EVENTS[0]);
  });
});
