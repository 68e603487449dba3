import { flatten } from '../event/paths.ts';
import { isObject, type Json, type JsonObject } from '../json.ts';
import { DEFAULT_DATE_FORMAT } from '../time/date-format.ts';
import { MOST_MAPPING_LEVELS } from './mapping-tree.ts';
import { Mappings, METADATA_FIELDS } from './mappings.ts';

/** Elasticsearch's default. */
const MOST_FIELDS = 1000;
const TEXT = { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } };

type Tree = Map<string, Tree | string>;

function typeFor(value: Json): string {
  if (typeof value === 'string') {
    return /^\d{4}-\d\d/.test(value) && DEFAULT_DATE_FORMAT.parse(value) !== undefined ? 'date' : 'text';
  }
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'bigint') return value === BigInt.asIntN(64, value) ? 'long' : 'float';
  return Number.isSafeInteger(value) ? 'long' : 'float';
}

/** The first value decides, as in Elasticsearch, but a later one may widen the type so that both fit. */
function widen(known: string | undefined, type: string): string {
  const wider = (known === 'long' && type === 'float') || (known === 'date' && type === 'text');
  return known === undefined || wider ? type : known;
}

function toProperties(tree: Tree): JsonObject {
  const entries = [...tree].sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(
    entries.map(([name, node]) => {
      if (typeof node === 'string') return [name, node === 'text' ? TEXT : { type: node }];
      return [name, node.size > 0 ? { properties: toProperties(node) } : { type: 'object' }];
    }),
  );
}

/** What Elasticsearch's dynamic mapping would make of these events. It is for showing: no answer depends on it. */
export function inferMappings(sources: Iterable<JsonObject>): Mappings {
  const root: Tree = new Map();
  let room = MOST_FIELDS;
  const place = (tree: Tree, [step, ...rest]: string[], value: Json, level: number): void => {
    const known = tree.get(step);
    if (level > MOST_MAPPING_LEVELS || step.trim() === '' || (known === undefined && room-- <= 0)) return;
    if (rest.length === 0 && !isObject(value)) {
      if (typeof known !== 'object') tree.set(step, widen(known, typeFor(value)));
    } else if (typeof known !== 'string') {
      const inner = known ?? new Map();
      tree.set(step, inner);
      if (rest.length > 0) place(inner, rest, value, level + 1);
      else visit(inner, value as JsonObject, level + 1);
    }
  };
  const visit = (tree: Tree, object: JsonObject, level: number): void => {
    for (const [name, member] of Object.entries(object)) {
      const steps = name.split('.', MOST_MAPPING_LEVELS + 1);
      if (level === 1 && METADATA_FIELDS.includes(steps[0])) continue;
      for (const value of flatten([member ?? null])) if (value !== null) place(tree, steps, value, level);
    }
  };
  for (const source of sources) visit(root, source, 1);
  return new Mappings(root.size > 0 ? { properties: toProperties(root) } : {});
}
