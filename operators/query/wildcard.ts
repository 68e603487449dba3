import { compileWildcard } from '../pattern/wildcard.ts';
import { refuse } from '../request/error.ts';
import { boolean } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { anyString, expectStrings } from './parts/exact.ts';
import { normalise } from './parts/operand.ts';
import { fieldQuery, queryParams, rewrite, text } from './parts/params.ts';

const schema = queryParams({
  value: text.optional(),
  wildcard: text.optional(),
  case_insensitive: boolean().optional(),
  rewrite,
});

export const wildcard = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'value', outer);
  const pattern = params.value ?? params.wildcard ?? refuse([...scope.path, 'value'], 'is required');
  expectStrings(field, 'a wildcard', scope);
  return anyString(
    field,
    compileWildcard(normalise(field, pattern), { caseInsensitive: params.case_insensitive }, scope),
  );
});
