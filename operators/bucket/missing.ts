import { defineAggregation } from '../aggregation/contract.ts';
import { singleBucket } from '../aggregation/single.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';

export const missing = defineAggregation(strict(valuesShape), (params, context) => {
  const count = compileValues(params, context).count();
  const level = context.level();
  return singleBucket(level, (bucket, event) => {
    if (count(event) === 0) level.add(bucket, event);
  });
});
