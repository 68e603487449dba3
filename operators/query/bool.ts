import { z } from 'zod';
import type { Json } from '../json.ts';
import { boolean, parse } from '../request/schema.ts';
import { compileInner, defineQuery } from './contract.ts';
import { booleanQuery, type Clause, NEVER, quorum } from './parts/logic.ts';
import { queryParams } from './parts/params.ts';

const queries = z.custom<Json>().optional();
const schema = queryParams({
  must: queries,
  filter: queries,
  should: queries,
  must_not: queries,
  minimum_should_match: quorum.nullish(),
  adjust_pure_negative: boolean().default(true),
});

export const bool = defineQuery(schema, (body, scope) => {
  const params = parse(schema, body, scope.path);
  const clauses = (['filter', 'must', 'should', 'must_not'] as const).flatMap((name): Clause[] => {
    const given = params[name] ?? [];
    const tests = Array.isArray(given)
      ? given.map((query, i) => compileInner(query, scope, name, i))
      : [compileInner(given, scope, name)];
    return tests.map((test) => ({ occur: name === 'filter' ? 'must' : name, test }));
  });
  const negative = clauses.length > 0 && clauses.every(({ occur }) => occur === 'must_not');
  if (negative) return params.adjust_pure_negative ? booleanQuery(clauses).test : NEVER;
  return booleanQuery(clauses, params.minimum_should_match ?? undefined).test;
});
