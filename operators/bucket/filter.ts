import { defineAggregation } from '../aggregation/contract.ts';
import { singleBucket } from '../aggregation/single.ts';
import { compileQuery } from '../query/query.ts';
import { anyObject } from '../request/schema.ts';

export const filter = defineAggregation(anyObject, (query, context) => {
  const matches = compileQuery(query, context);
  const level = context.level();
  return singleBucket(level, (bucket, event) => {
    if (matches(event)) level.add(bucket, event);
  });
});
