import { FieldTable } from '../../../operators/event/field-table.ts';
import { MemoryCursor } from '../../../operators/event/memory-cursor.ts';
import { EventReader } from '../../../operators/event/reader.ts';
import { Fields } from '../../../operators/field/fields.ts';
import { parseMappings } from '../../../operators/field/mappings.ts';
import { stringifyJson } from '../../../operators/json.ts';
import { DEFAULT_LIMITS } from '../../../operators/limits.ts';

/** A scope to compile in, and `map(sources, visit)`, which reads events from bytes. Their ids are "0", "1" and so on. */
export function setUp(properties = {}, overrides = {}) {
  const table = new FieldTable();
  const fields = new Fields(parseMappings({ properties }), table);
  const fault = (error) => {
    throw error;
  };
  const scope = { path: ['x'], fields, limits: DEFAULT_LIMITS, now: undefined, fault, ...overrides };
  function map(sources, visit) {
    const reader = new EventReader(table, DEFAULT_LIMITS);
    reader.block.topic = 'topic';
    const values = sources.map((source) => Buffer.from(stringifyJson(source)));
    const cursor = new MemoryCursor(values, { timestamp: 2018, ids: sources.map((_, i) => String(i)) });
    return sources.map(() => {
      cursor.next();
      const reason = reader.read(cursor);
      if (reason !== undefined) throw new Error(reason);
      return visit(reader.event);
    });
  }
  return { fields, scope, map };
}

export const reading = (source) => (event) => Array.from({ length: source.read(event) }, (_, i) => source.values[i]);
