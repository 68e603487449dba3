import { parse } from '../request/schema.ts';
import type { QueryType } from './contract.ts';
import { ALWAYS } from './parts/logic.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({});

export const matchAll: QueryType = (body, scope) => {
  parse(schema, body, scope.path);
  return ALWAYS;
};
