import { z } from 'zod';
import { parse } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { hasKey } from './parts/exact.ts';
import { queryParams, text } from './parts/params.ts';

const schema = queryParams({
  values: z.union([z.array(text), z.string().transform((id) => [id])], 'must be a list of ids').default([]),
});

export const ids = defineQuery(schema, (body, scope) =>
  hasKey(scope.fields.values('_id'), parse(schema, body, scope.path).values),
);
