import { parse } from '../request/schema.ts';
import { toBoolean, toNumber } from '../script/convert.ts';
import { scriptSchema } from '../script/schema.ts';
import { compileEventScript } from '../script/script.ts';
import type { Value } from '../script/value.ts';
import { at, defineQuery } from './contract.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({ script: scriptSchema });

/** An event on which the script fails does not match. */
export const script = defineQuery(schema, (body, scope) => {
  const spec = parse(schema, body, scope.path).script;
  // An expression has only numbers, and any but zero is true.
  const result = spec.lang === 'expression' ? (value: Value) => toNumber(value) !== 0 : toBoolean;
  const run = compileEventScript(spec, at(scope, 'script'), { result });
  return (event) => run(event) === true;
});
