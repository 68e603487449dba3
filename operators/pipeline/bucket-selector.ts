import { definePipeline } from '../aggregation/contract.ts';
import { NO_VALUE } from '../metric/result.ts';
import { parentPlace } from './params.ts';
import { recompute } from './recompute.ts';
import { compileSelector, selectorSchema } from './selector.ts';

export const bucketSelector = definePipeline(selectorSchema, (params, context) => {
  const { selects } = compileSelector(params, parentPlace(context), context);
  return {
    placement: 'parent',
    shape: NO_VALUE,
    selects: true,
    apply: (rows, _, memo) =>
      recompute(rows, memo, { value: (i) => selects(rows[i]), row: (row, kept) => (kept ? row : undefined) }),
  };
});
