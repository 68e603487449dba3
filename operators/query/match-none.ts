import { parse } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { NEVER } from './parts/logic.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({});

export const matchNone = defineQuery(schema, (body, scope) => {
  parse(schema, body, scope.path);
  return NEVER;
});
