import { type Aggregator, defineAggregation } from '../aggregation/contract.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';
import { SINGLE_VALUE, singleValue } from './result.ts';
import { type Summary, summarise } from './summary.ts';

export const avg = defineAggregation(strict(valuesShape), (params, context): Aggregator<Summary> => {
  const values = compileValues(params, context);
  return {
    ...summarise(values.numbers()),
    shape: SINGLE_VALUE,
    finalise: (state) => singleValue(state.avg, values.format, state.count > 0),
  };
});
