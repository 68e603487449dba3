import { boolean, integer } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { anyString, expectStrings } from './parts/exact.ts';
import { AUTO, fuzziness, resembles } from './parts/fuzziness.ts';
import { normalise } from './parts/operand.ts';
import { fieldQuery, queryParams, rewrite, text } from './parts/params.ts';

const schema = queryParams({
  value: text,
  fuzziness: fuzziness.optional(),
  prefix_length: integer(0).optional(),
  max_expansions: integer(1).optional(),
  transpositions: boolean().optional(),
  rewrite,
});

export const fuzzy = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'value', outer);
  const { value, fuzziness = AUTO, prefix_length: prefixLength, transpositions } = params;
  expectStrings(field, 'fuzziness', scope);
  return anyString(field, resembles(normalise(field, value), { fuzziness, prefixLength, transpositions }));
});
