import { defineQuery } from './contract.ts';
import { termsShape, textShape, wordsThenPrefixOf } from './parts/full-text.ts';
import { NEVER } from './parts/logic.ts';
import { fieldQuery, queryParams } from './parts/params.ts';

const schema = queryParams({ ...textShape, ...termsShape });

export const matchBoolPrefix = defineQuery(schema, (body, outer) => {
  const { field, params, scope } = fieldQuery(body, schema, 'query', outer);
  return wordsThenPrefixOf(field, params.query, params, scope)?.test ?? NEVER;
});
