import { compileWildcard } from '../pattern/wildcard.ts';
import { boolean } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { anyString, expectStrings } from './parts/exact.ts';
import { escapeWildcard, normalise } from './parts/operand.ts';
import { fieldQuery, queryParams, rewrite, text } from './parts/params.ts';

const schema = queryParams({ value: text, case_insensitive: boolean().optional(), rewrite });

export const prefix = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'value', outer);
  expectStrings(field, 'a prefix', scope);
  const start = normalise(field, params.value);
  if (!params.case_insensitive) return anyString(field, (value) => value.startsWith(start));
  return anyString(field, compileWildcard(`${escapeWildcard(start)}*`, { caseInsensitive: true }, scope));
});
