import { defineAggregation, type Key } from '../aggregation/contract.ts';
import type { Event } from '../event/event.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { RequestError } from '../request/error.ts';
import { integer, oneOf, strict } from '../request/schema.ts';
import { sampleBucket } from './sample.ts';

const { format: _, ...unformatted } = valuesShape;

const params = strict({
  ...unformatted,
  shard_size: integer(1).default(100),
  max_docs_per_value: integer(0).default(1),
  execution_hint: oneOf('map', 'global_ordinals', 'bytes_hash').optional(),
});

export const diversifiedSampler = defineAggregation(params, (request, context) => {
  const keys = compileValues(request, context).keys();

  function groupOf(event: Event): Key | null | undefined {
    const count = keys.read(event);
    if (count <= 1) return count === 0 ? null : keys.values[0];
    context.fault(new RequestError('the key of a diversified sample must have a single value', { path: context.path }));
    return undefined;
  }

  return sampleBucket(context, request.shard_size, { groupOf, mostPerGroup: request.max_docs_per_value });
});
