import { definePipeline } from '../aggregation/contract.ts';
import type { Row } from '../aggregation/row.ts';
import { SINGLE_VALUE } from '../metric/result.ts';
import { strict } from '../request/schema.ts';
import { asDouble } from '../script/expect.ts';
import { attacher, parentPlace, pipelineShape } from './params.ts';
import { recompute } from './recompute.ts';
import { compileVariables, variablesShape } from './variables.ts';

const schema = strict({ ...variablesShape, format: pipelineShape.format });

export const bucketScript = definePipeline(schema, (params, context) => {
  const { read, script } = compileVariables(params, parentPlace(context), context);
  const run = script(params.script, [...context.path, 'script'], (value) => (value === null ? null : asDouble(value)));
  const row = attacher(params, context);

  function compute(bucket: Row): number | undefined {
    const reading = read(bucket);
    const outcome = reading.gap && params.gap_policy !== 'insert_zeros' ? 'gap' : run(reading);
    return typeof outcome === 'number' ? outcome : undefined;
  }

  return {
    placement: 'parent',
    shape: SINGLE_VALUE,
    apply: (rows, _, memo) => recompute(rows, memo, { row, value: (i) => compute(rows[i]) }),
  };
});
