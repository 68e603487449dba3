import { defineAggregation } from '../aggregation/contract.ts';
import { testedBucket } from '../aggregation/single.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';

export const missing = defineAggregation(strict(valuesShape), (params, context) => {
  const count = compileValues(params, context).count();
  return testedBucket(context.level(), (event) => count(event) === 0);
});
