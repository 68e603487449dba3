import { anyObject, parse } from '../request/schema.ts';
import { compileInner, defineQuery } from './contract.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({ filter: anyObject });

export const constantScore = defineQuery(schema, (body, scope) =>
  compileInner(parse(schema, body, scope.path).filter, scope, 'filter'),
);
