import type { Scope } from '../aggregation/contract.ts';
import type { Event } from '../event/event.ts';
import type { Fields } from '../field/fields.ts';
import { checkLimit } from '../limits.ts';
import { startRun, stepsTaken } from './budget.ts';
import { mapFromJson } from './convert.ts';
import { Doc } from './doc.ts';
import { type Frame, Unit } from './environment.ts';
import { compileArithmeticScript } from './expression-language.ts';
import { scriptError } from './failure.ts';
import type { ScriptSpec } from './schema.ts';
import { compileProgram } from './statements.ts';
import type { Value } from './value.ts';

/** `path` is that of the script itself. */
export type ScriptScope = Pick<Scope, 'path' | 'limits' | 'fault' | 'budget'>;

export interface ScriptOptions<T> {
  /** The names that a run is given values for, in order: `_value`, `state`, `states`. */
  readonly variables?: readonly string[];
  /** Whether they can also be read as `params.name`, as in pipelines and `script_heuristic`. */
  readonly inParams?: boolean;
  /** Makes the answer from what the script returned: one of convert.ts, or a function built on them. */
  readonly result: (value: Value) => T;
}

type Run<T> = (event: Event | undefined, values: readonly Value[]) => T | undefined;

function compile<T>(spec: ScriptSpec, scope: ScriptScope, options: ScriptOptions<T>, fields?: Fields): Run<T> {
  const { limits, path } = scope;
  const { variables = [], inParams = false, result } = options;
  checkLimit(limits, 'maxScriptBytes', Buffer.byteLength(spec.source), path);
  let unit: Unit;
  let program: (frame: Frame) => Value;
  try {
    startRun(limits);
    const params = mapFromJson(spec.params, true);
    unit = new Unit(params, variables, inParams, fields && new Doc(fields));
    program = (spec.lang === 'expression' ? compileArithmeticScript : compileProgram)(spec.source, unit);
  } catch (error) {
    throw scriptError(error, spec.source, path, 'does not compile');
  }
  scope.budget?.charge('patternSteps', stepsTaken(), path);
  return (event, values) => {
    try {
      startRun(limits);
      return result(program(unit.enter(event, values)));
    } catch (error) {
      scope.fault(scriptError(error, spec.source, path, 'failed'));
      return undefined;
    }
  };
}

/**
 * Refuses a script that does not compile. A run that fails, in the script or in `result`, is
 * reported to `scope.fault` and gives undefined.
 */
export function compileScript<T>(
  spec: ScriptSpec,
  scope: ScriptScope,
  options: ScriptOptions<T>,
): (...values: Value[]) => T | undefined {
  const run = compile(spec, scope, options);
  return (...values) => run(undefined, values);
}

/** As `compileScript`, for a script that also sees an event: `doc`, `params._source` and `_score`. */
export function compileEventScript<T>(
  spec: ScriptSpec,
  scope: ScriptScope & Pick<Scope, 'fields'>,
  options: ScriptOptions<T>,
): (event: Event, ...values: Value[]) => T | undefined {
  const run = compile(spec, scope, options, scope.fields);
  return (event, ...values) => run(event, values);
}
