import { defineAggregation } from '../../aggregation/contract.ts';
import { compileValues, valuesShape } from '../../field/values.ts';
import { strict } from '../../request/schema.ts';
import { UTC } from '../../time/zone.ts';
import { textParser } from './dates.ts';
import { numericInterval, rangeEnd } from './numeric-interval.ts';
import { byEnds, rangeBuckets, rangesShape } from './range-buckets.ts';

const params = strict({ ...valuesShape, ...rangesShape({ from: rangeEnd, to: rangeEnd }) });

export const range = defineAggregation(params, (request, context) => {
  const values = compileValues(request, context);
  const source = values.numbers();
  const parse = textParser(request, values.kind, UTC, context);
  const intervals = request.ranges.map((written, i) => {
    const [from, to] = (['from', 'to'] as const).map((end) => {
      const value = written[end] ?? undefined;
      return typeof value === 'string' ? parse(value, [...context.path, 'ranges', i, end]) : value;
    });
    return numericInterval({ from, to, key: written.key }, values.format);
  });
  return rangeBuckets(intervals.sort(byEnds), source, request.keyed, context);
});
