import { defineAggregation } from '../aggregation/contract.ts';
import { integer, strict } from '../request/schema.ts';
import { sampleBucket } from './sample.ts';

export const sampler = defineAggregation(strict({ shard_size: integer(1).default(100) }), ({ shard_size }, context) =>
  sampleBucket(context, shard_size),
);
