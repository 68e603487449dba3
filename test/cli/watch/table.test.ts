import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { widthOf } from '../../../cli/terminal/text.ts';
import { sparkline, table } from '../../../cli/watch/table.ts';
import { plain } from '../support.ts';

const series = (counts) => ({
  buckets: counts.map((doc_count, i) => ({
    key: i * 1000,
    doc_count,
    ...(i > 0 && { change: { value: doc_count - counts[i - 1] } }),
    latency: { values: { '99.0': 10.5 } },
  })),
});
const terms = (buckets) => ({ sum_other_doc_count: 0, buckets });
const draw = (aggregations, columns = 80, lines = 24) =>
  table({ aggregations, closed_until: 4000 }, columns, lines, plain);
const words = (lines) => lines.map((line) => line.trim().split(/ +/).join(' '));

describe('the table of a result', () => {
  it('has a row for each group and a sparkline for each measure, without forecasts', () => {
    const service = terms([{ key: 'api', doc_count: 9, time: series([1, 8, 4, 1, 0]) }]);
    expect(words(draw({ service }))).toEqual([
      'service › time count latency[99] change',
      'api 1 ▁█▄▁ 10.5 ▄▄▄▄ -3 █▁▂',
    ]);
  });

  it('shows single values, keyed buckets and numeric terms', () => {
    const aggregations = {
      total: { value: 1_234_567, meta: { title: 'x' } },
      failed: { doc_count: 2, took: { count: 2, min: 1, max: 3, avg: 2, sum: 4 } },
      status: terms([
        { key: 200, doc_count: 30 },
        { key: 500, doc_count: 2 },
      ]),
      kind: { buckets: { slow: { doc_count: 0 } } },
    };
    expect(words(draw(aggregations))).toEqual([
      ...['total 1.235M', 'failed.count 2', 'failed.took.min 1', 'failed.took.avg 2', 'failed.took.max 3', ''],
      ...['status count', `200 30 ${'■'.repeat(30)}`, '500 2 ■■', ''],
      ...['kind count', 'slow 0'],
    ]);
  });

  it('says how many rows it leaves out', () => {
    const host = terms(Array.from({ length: 30 }, (_, i) => ({ key: `h${i}`, doc_count: 1 })));
    const lines = draw({ host }, 40, 10);
    expect([lines.length, lines.at(-1)]).toEqual([10, '… 22 more rows']);
  });

  it('fits any terminal, and lets no key act on it', () => {
    const key = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\x1b]0;x\x07', '\u009b2J', '漢字\n\u202e'));
    const size = fc.integer({ min: 1, max: 120 });
    const property = fc.property(fc.array(key), size, size, (keys, columns, lines) => {
      const buckets = keys.map((one) => ({ key: one, doc_count: 1, time: series([1, 2]), top: { value: one } }));
      const drawn = draw({ [keys[0]]: terms(buckets), n: { value: 1 } }, columns, lines);
      expect(drawn.length).toBeLessThanOrEqual(lines);
      for (const line of drawn) expect(widthOf(line.trimEnd())).toBeLessThanOrEqual(columns);
      expect(drawn.join('')).not.toMatch(/[\p{Cc}\u202e]/u);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

it('a sparkline shows the latest values, and gaps as gaps', () => {
  expect(sparkline([100, 0, null, 7, 3], 4)).toBe('▁ █▄');
});
