import { z } from 'zod';

export type JsonSchema = Record<string, unknown>;

/** What a zod schema accepts, as JSON Schema 2020-12 that can stand inside another document. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const text = JSON.stringify(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }));
  // Only the root of a document may name its dialect.
  return JSON.parse(text, (name, value) => (name === '$schema' && typeof value === 'string' ? undefined : value));
}
