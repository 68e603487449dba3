import { defineAggregation } from '../aggregation/contract.ts';
import { compileRelation, joinedBucket, joinParams } from './join.ts';

export const children = defineAggregation(joinParams, ({ type }, context) => {
  const relation = compileRelation(type, context);
  return joinedBucket(relation.parents, relation.children, context);
});
