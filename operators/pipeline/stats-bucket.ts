import { definePipeline } from '../aggregation/contract.ts';
import { namedValues } from '../metric/result.ts';
import { renderStats, statsOf } from '../metric/stats.ts';
import { strict } from '../request/schema.ts';
import { formatOf, pipelineShape } from './params.ts';
import { overBuckets, summaryOf } from './sibling.ts';

const SHAPE = namedValues(Object.keys(statsOf(summaryOf([]))));

export const statsBucket = definePipeline(strict(pipelineShape), (params, context) => {
  const format = formatOf(params, context);
  return overBuckets(params, context, SHAPE, ({ values }) => {
    const named = statsOf(summaryOf(values));
    return { json: renderStats(named, format), value: (name) => named[name as keyof typeof named] };
  });
});
