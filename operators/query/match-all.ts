import { parse } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { ALWAYS } from './parts/logic.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({});

export const matchAll = defineQuery(schema, (body, scope) => {
  parse(schema, body, scope.path);
  return ALWAYS;
});
