import { defineAggregation } from '../../aggregation/contract.ts';
import { keyedBuckets } from '../../aggregation/keyed.ts';
import { compileValues, valuesShape } from '../../field/values.ts';
import { compileTermFilter } from '../../pattern/term-filter.ts';
import { strict } from '../../request/schema.ts';
import { acceptedKeys } from '../key-source.ts';
import { refuseFloatingPoint, termHead } from '../term-key.ts';
import { topTermsShape } from '../top-terms.ts';
import { significanceShape, significantBuckets } from './significant-buckets.ts';

const params = strict({ ...valuesShape, ...significanceShape, execution_hint: topTermsShape.execution_hint });

export const significantTerms = defineAggregation(params, (request, context) => {
  const values = compileValues(request, context);
  refuseFloatingPoint(values, context.path);
  const keys = acceptedKeys(values.keys(), compileTermFilter(request, values, context));
  const level = context.level();
  const finalise = significantBuckets(
    request,
    { level, keys, compare: values.compare, head: termHead(values) },
    context,
  );
  return keyedBuckets({ level, keys, meter: context.meter, contextual: true, finalise });
});
