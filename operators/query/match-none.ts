import { parse } from '../request/schema.ts';
import type { QueryType } from './contract.ts';
import { NEVER } from './parts/logic.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({});

export const matchNone: QueryType = (body, scope) => {
  parse(schema, body, scope.path);
  return NEVER;
};
