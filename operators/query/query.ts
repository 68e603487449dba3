import type { Scope } from '../aggregation/contract.ts';
import { isObject, type Json, own } from '../json.ts';
import { checkLimit } from '../limits.ts';
import { quote, RequestError, refuse } from '../request/error.ts';
import { unknownName } from '../request/nearest.ts';
import type { Predicate, QueryScope } from './contract.ts';
import { QUERIES } from './registry.ts';

/** Every event may be tested against every clause, and fields times words multiply quickly. */
const MOST_CLAUSES = 10_000;

function compile(json: Json | undefined, scope: QueryScope): Predicate {
  const { path, limits } = scope;
  const malformed = (reason: string, at = path): never => {
    throw new RequestError(reason, { path: at, type: 'parsing_exception' });
  };
  const depth = scope.depth + 1;
  checkLimit(limits, 'maxRequestDepth', depth, path);
  scope.charge();
  if (!isObject(json) || Object.keys(json).length === 0) {
    return malformed('a query is an object with one member, such as {"match_all": {}}');
  }
  const [name, second] = Object.keys(json);
  const type = own(QUERIES, name) ?? malformed(unknownName('query', name, Object.keys(QUERIES)), [...path, name]);
  if (second !== undefined) malformed(`${quote(second)} cannot stand beside ${quote(name)}; join queries with "bool"`);
  return type(json[name] ?? null, { ...scope, depth, path: [...path, name] });
}

/** `scope.path` is the query's own path. The predicate holds no state between events. */
export function compileQuery(json: Json | undefined, { path, fields, limits, now, fault }: Scope): Predicate {
  let clauses = 0;
  const charge = (): void => {
    if (++clauses > MOST_CLAUSES)
      refuse(path, `a query has at most ${MOST_CLAUSES} clauses; use "terms" for long lists`);
  };
  const scope = { path, fields, limits, now, fault, depth: 0, compile, charge };
  return compile(json, scope);
}
