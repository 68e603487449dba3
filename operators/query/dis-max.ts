import { z } from 'zod';
import { anyObject, number, oneOrMany, parse } from '../request/schema.ts';
import { compileInner, defineQuery } from './contract.ts';
import { anyOf } from './parts/logic.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({
  queries: oneOrMany(anyObject).refine((queries) => queries.length > 0, 'needs at least one query'),
  tie_breaker: number(z.number().min(0).max(1)).optional(),
});

export const disMax = defineQuery(schema, (body, scope) =>
  anyOf(parse(schema, body, scope.path).queries.map((query, i) => compileInner(query, scope, 'queries', i))),
);
