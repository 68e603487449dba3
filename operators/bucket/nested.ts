import { z } from 'zod';
import { defineAggregation } from '../aggregation/contract.ts';
import { singleBucket } from '../aggregation/single.ts';
import { quote, refuse } from '../request/error.ts';
import { strict } from '../request/schema.ts';
import { checkNestedPath, descent, isInside } from './nesting.ts';

/** The aggregations inside are told its path as their ancestor's `detail`. */
export const nested = defineAggregation(strict({ path: z.string() }), ({ path }, context) => {
  const { fields } = context;
  const at = [...context.path, 'path'];
  checkNestedPath(fields, path, at);
  if (!isInside(path, fields.nestedPath)) {
    refuse(at, `${quote(path)} is not inside ${quote(fields.nestedPath)}; step out with reverse_nested first`);
  }
  const objectsOf = descent(fields, fields.nestedPath, path);
  const level = context.level({ fields: fields.within(path), detail: path });
  return singleBucket(level, (bucket, event) => {
    for (const object of objectsOf(event)) level.add(bucket, object);
  });
});
