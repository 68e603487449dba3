import { type AggregationType, type Aggregator, defineAggregation } from '../aggregation/contract.ts';
import { includeNumbers } from '../aggregation/numbers.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';
import { SINGLE_VALUE, singleValue } from './result.ts';
import { storedNumber } from './stored.ts';

/** The greatest value, or with a `sign` of -1 the least. */
function extreme(sign: 1 | -1): AggregationType {
  return defineAggregation(strict(valuesShape), (params, context): Aggregator<{ value: number }> => {
    const values = compileValues(params, context);
    return {
      shape: SINGLE_VALUE,
      create: () => ({ value: sign * Number.NEGATIVE_INFINITY }),
      ...includeNumbers<{ value: number }>(values.numbers(), (state, numbers, from, to) => {
        for (let i = from; i < to; i++) if (sign * numbers[i] > sign * state.value) state.value = numbers[i];
      }),
      merge(into, from) {
        if (sign * from.value > sign * into.value) into.value = from.value;
      },
      encode: ({ value }) => value,
      decode: (packed) => ({ value: storedNumber(packed) }),
      finalise: ({ value }) => singleValue(value, values.format, Math.abs(value) !== Number.POSITIVE_INFINITY),
    };
  });
}

export const min = extreme(-1);
export const max = extreme(1);
