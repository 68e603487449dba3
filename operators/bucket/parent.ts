import { defineAggregation } from '../aggregation/contract.ts';
import { compileRelation, joinedBucket, joinParams } from './join.ts';

export const parent = defineAggregation(joinParams, ({ type }, context) => {
  const relation = compileRelation(type, context);
  return joinedBucket(relation.children, relation.parents, context);
});
