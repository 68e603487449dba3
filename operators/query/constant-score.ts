import { anyObject, parse } from '../request/schema.ts';
import { compileInner, type QueryType } from './contract.ts';
import { queryParams } from './parts/params.ts';

const schema = queryParams({ filter: anyObject });

export const constantScore: QueryType = (body, scope) =>
  compileInner(parse(schema, body, scope.path).filter, scope, 'filter');
