import { defineAggregation } from '../aggregation/contract.ts';
import { testedBucket } from '../aggregation/single.ts';
import { compileQuery } from '../query/query.ts';
import { anyObject } from '../request/schema.ts';

export const filter = defineAggregation(anyObject, (query, context) => {
  const matches = compileQuery(query, context);
  return testedBucket(context.level(), matches);
});
