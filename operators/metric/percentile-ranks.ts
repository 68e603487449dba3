import { defineAggregation } from '../aggregation/contract.ts';
import { refuse } from '../request/error.ts';
import { number, oneOrMany, strict } from '../request/schema.ts';
import { distribution, distributionShape } from './distribution.ts';

const schema = strict({
  ...distributionShape,
  values: oneOrMany(number()).refine((values) => values.length > 0, 'must not be empty'),
});

export const percentileRanks = defineAggregation(schema, (params, context) => {
  const allows = (value: number): boolean => Number.isFinite(value) && (value >= 0 || !params.hdr);
  if (!params.values.every(allows)) refuse([...context.path, 'values'], 'an HDR histogram ranks no negative values');
  return distribution(params, context, { ask: 'ranks', keys: params.values, allows });
});
