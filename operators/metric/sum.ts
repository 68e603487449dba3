import { type Aggregator, defineAggregation } from '../aggregation/contract.ts';
import { includeNumbers } from '../aggregation/numbers.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';
import { SINGLE_VALUE, singleValue } from './result.ts';
import { storedNumbers } from './stored.ts';
import { Total } from './total.ts';

export const sum = defineAggregation(strict(valuesShape), (params, context): Aggregator<Total> => {
  const values = compileValues(params, context);
  return {
    shape: SINGLE_VALUE,
    create: () => new Total(),
    ...includeNumbers<Total>(values.numbers(), (state, numbers, from, to) => {
      for (let i = from; i < to; i++) state.add(numbers[i]);
    }),
    merge: (into, from) => into.addTotal(from),
    encode: (state) => [state.sum, state.lost],
    decode: (packed) => new Total(...storedNumbers(packed, 2)),
    finalise: (state) => singleValue(state.value, values.format),
  };
});
