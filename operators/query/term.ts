import { compileWildcard } from '../pattern/wildcard.ts';
import { boolean } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { anyString, equalsAny, expectStrings } from './parts/exact.ts';
import { escapeWildcard, normalise } from './parts/operand.ts';
import { fieldQuery, queryParams, scalar } from './parts/params.ts';

const schema = queryParams({ value: scalar, case_insensitive: boolean().optional() });

export const term = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'value', outer);
  if (!params.case_insensitive || field.kind === 'boolean') return equalsAny(field, [params.value], scope);
  expectStrings(field, 'case_insensitive', scope);
  const literal = escapeWildcard(normalise(field, String(params.value)));
  return anyString(field, compileWildcard(literal, { caseInsensitive: true }, scope));
});
