import { integer } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { orZeroTerms, phraseOf, textShape, zeroTermsShape } from './parts/full-text.ts';
import { fieldQuery, queryParams } from './parts/params.ts';

const schema = queryParams({ ...textShape, ...zeroTermsShape, slop: integer(0).optional() });

export const matchPhrase = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'query', outer);
  return orZeroTerms(phraseOf(field, params.query, params, scope), params);
});
