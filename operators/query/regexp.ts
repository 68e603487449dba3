import { z } from 'zod';
import { compileRegexp } from '../pattern/regexp.ts';
import { boolean, integer } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { anyString, expectStrings } from './parts/exact.ts';
import { normalise } from './parts/operand.ts';
import { fieldQuery, queryParams, rewrite, text } from './parts/params.ts';

const schema = queryParams({
  value: text,
  flags: z.string().optional(),
  flags_value: integer().optional(),
  case_insensitive: boolean().optional(),
  max_determinized_states: integer().optional(),
  rewrite,
});

export const regexp = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'value', outer);
  expectStrings(field, 'a regular expression', scope);
  const options = { flags: params.flags ?? params.flags_value, caseInsensitive: params.case_insensitive };
  return anyString(field, compileRegexp(normalise(field, params.value), options, scope));
});
