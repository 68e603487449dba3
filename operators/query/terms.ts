import { z } from 'zod';
import { isObject } from '../json.ts';
import { refuse } from '../request/error.ts';
import { parse } from '../request/schema.ts';
import { at, defineQuery } from './contract.ts';
import { equalsAny } from './parts/exact.ts';
import { queryParams, scalar, splitField } from './parts/params.ts';

/** Elasticsearch's default. */
const MOST_TERMS = 65_536;

const schema = queryParams({});
const list = z.array(scalar, 'must be a list of values');

export const terms = defineQuery(schema, (body, outer) => {
  const [name, values, rest] = splitField(body, Object.keys(schema.shape), outer);
  parse(schema, rest, outer.path);
  const scope = at(outer, name);
  if (isObject(values)) refuse(scope.path, 'terms cannot be looked up in another event; give them as a list');
  if (Array.isArray(values) && values.length > MOST_TERMS)
    refuse(scope.path, `at most ${MOST_TERMS} terms are allowed`);
  return equalsAny(scope.fields.values(name, scope.path), parse(list, values, scope.path), scope);
});
