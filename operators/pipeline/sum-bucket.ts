import { definePipeline } from '../aggregation/contract.ts';
import { SINGLE_VALUE } from '../metric/result.ts';
import { strict } from '../request/schema.ts';
import { formatOf, pipelineShape, pipelineValue } from './params.ts';
import { overBuckets, summaryOf } from './sibling.ts';

export const sumBucket = definePipeline(strict(pipelineShape), (params, context) => {
  const format = formatOf(params, context);
  return overBuckets(params, context, SINGLE_VALUE, ({ values }) => pipelineValue(summaryOf(values).value, format));
});
