import { z } from 'zod';

export type JsonSchema = Record<string, unknown>;

/** What a zod schema accepts, as JSON Schema 2020-12 that can stand inside another document. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const { $schema: _, ...described } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return described;
}
