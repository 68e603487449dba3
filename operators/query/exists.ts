import { z } from 'zod';
import { parse } from '../request/schema.ts';
import { defineQuery } from './contract.ts';
import { queryParams } from './parts/params.ts';
import { isPresent } from './parts/presence.ts';

const schema = queryParams({ field: z.string().min(1) });

export const exists = defineQuery(schema, (body, scope) => isPresent(parse(schema, body, scope.path).field, scope));
