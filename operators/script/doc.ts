import type { Event } from '../event/event.ts';
import type { Fields } from '../field/fields.ts';
import type { Values } from '../field/source.ts';
import { quote } from '../request/error.ts';
import { allocate, SLOT_BYTES, step } from './budget.ts';
import { fromKey } from './convert.ts';
import { asString, inside } from './expect.ts';
import { fail } from './failure.ts';
import { Opaque, type Value } from './value.ts';

/** Each name stays with the reader for good, so a script that makes names from data must be stopped. */
const MAX_FIELDS = 1000;

type FieldReader = (event: Event) => Value[];

function collect<T>(values: ArrayLike<T>, count: number, convert: (value: T) => Value): Value[] {
  step(count);
  allocate(count * SLOT_BYTES);
  const items: Value[] = [];
  for (let i = 0; i < count; i++) items.push(convert(values[i]));
  return items;
}

function keyReader(values: Values): FieldReader {
  const source = values.keys();
  return (event) => {
    const count = source.read(event);
    const keys =
      count > 1
        ? Array.from({ length: count }, (_, i) => source.values[i]).sort(values.compare.bind(values))
        : source.values;
    return collect(keys, count, (key) => fromKey(key, values.kind));
  };
}

/** Ascending, as Elasticsearch's doc values are: numbers with their repeats, strings once each. */
function fieldReader(values: Values): FieldReader {
  const { kind } = values;
  if (kind === 'geo_point') {
    const points = values.points();
    return (event) => {
      const count = points.read(event);
      return collect(points.values, count, ({ lat, lon }) => new Opaque('GeoPoint', { lat, lon }));
    };
  }
  const keys = keyReader(values);
  if (kind === 'keyword' || kind === 'text' || kind === 'ip') return keys;
  const numbers = values.numbers();
  return (event) => {
    // Keys keep every digit and tell what an unmapped field holds; only numbers keep repeats.
    const exact = keys(event);
    if (
      exact.length === 0 ||
      (kind === 'dynamic' && exact.some((item) => typeof item === 'string' || typeof item === 'boolean'))
    )
      return exact;
    const count = numbers.read(event);
    return count > exact.length ? collect(numbers.values, count, (number) => fromKey(number, kind)) : exact;
  };
}

/** The fields that one script reads. */
export class Doc {
  readonly #fields: Fields;
  readonly #readers = new Map<string, FieldReader>();

  constructor(fields: Fields) {
    this.#fields = fields;
  }

  field(name: string): FieldReader {
    let reader = this.#readers.get(name);
    if (!reader) {
      if (this.#readers.size >= MAX_FIELDS || name.length > 1000)
        fail(`a script reads at most ${MAX_FIELDS} fields, by names of at most 1000 characters`);
      reader = fieldReader(this.#fields.values(name));
      this.#readers.set(name, reader);
    }
    return reader;
  }

  isMapped(name: string): boolean {
    return this.#fields.mapping(name) !== undefined;
  }
}

/** What is inside `doc` as a value. */
interface DocOfEvent {
  readonly doc: Doc;
  readonly event: Event;
}

/** `doc[name]`, for a name that is known only now. */
export function lookUp(value: Value, key: Value): Value {
  const { doc, event } = inside<DocOfEvent>(value, 'Doc');
  const name = asString(key);
  return new Opaque('DocValues', { name, items: doc.field(name)(event) });
}

/** A field exists if it is mapped or this event has it. */
export function hasField(value: Value, key: Value): boolean {
  const { doc, event } = inside<DocOfEvent>(value, 'Doc');
  const name = asString(key);
  return doc.isMapped(name) || doc.field(name)(event).length > 0;
}

export function firstValue(name: string, items: readonly Value[]): Value {
  return items[0] ?? fail(`the event has no value for ${quote(name)}; test doc[name].size() == 0 first`);
}
