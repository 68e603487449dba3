import { definePipeline } from '../aggregation/contract.ts';
import { SINGLE_VALUE } from '../metric/result.ts';
import { integer, strict } from '../request/schema.ts';
import { asDouble } from '../script/expect.ts';
import { scriptSchema } from '../script/schema.ts';
import { compileScript } from '../script/script.ts';
import { ScriptArray } from '../script/value.ts';
import { attacher, compileInput, pipelineShape, requireHistogram } from './params.ts';
import type { Reach } from './recompute.ts';
import { recompute } from './recompute.ts';
import { Values } from './window.ts';

const schema = strict({ ...pipelineShape, script: scriptSchema, window: integer(1), shift: integer().default(0) });

export const movingFn = definePipeline(schema, (params, context) => {
  requireHistogram(context);
  const read = compileInput(params, context);
  const row = attacher(params, context);
  const { window, shift } = params;
  const run = compileScript(
    params.script,
    { ...context, path: [...context.path, 'script'] },
    // As in Elasticsearch, a script that ends without a value gives 0.
    { variables: ['values'], result: (value) => asDouble(value ?? 0) },
  );

  /** Counted in values with the row's own as 0, the window runs from `shift - window` up to `shift`. */
  function windowAt(values: Values, i: number, reach: Reach): number[] {
    const earlier = values.before(i, window - shift, reach);
    const later = values.from(i, shift, reach);
    return earlier
      .slice(0, Math.max(0, earlier.length + Math.min(0, shift)))
      .concat(later.slice(Math.max(0, shift - window)));
  }

  return {
    placement: 'parent',
    shape: SINGLE_VALUE,
    apply(rows, _, memo) {
      const values = new Values(rows, read);
      return recompute(rows, memo, {
        row,
        value: (i, reach) => (values.has(i) ? run(new ScriptArray('double', windowAt(values, i, reach))) : undefined),
      });
    },
  };
});
