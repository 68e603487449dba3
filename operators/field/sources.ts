// Each source has a short cut for the usual case, one scalar in the reader's cells. All else goes through
// `extract`, which defines the meaning.
import type { Key } from '../aggregation/contract.ts';
import { ABSENT, NUMBER, OTHER, STRING } from '../event/cells.ts';
import type { Event } from '../event/event.ts';
import type { Slot } from '../event/field-table.ts';
import { hashKey } from '../event/hash.ts';
import { flatten } from '../event/paths.ts';
import type { Json } from '../json.ts';
import { compareKeys } from './order.ts';
import type { Source } from './source.ts';
import type { Misfits } from './usage.ts';
import type { ValueType } from './value-type.ts';

/** Where the JSON values of a field come from. */
export interface Origin {
  readonly values: (event: Event) => readonly Json[];
  /** Set if a scalar at this slot is the one value, and no value there means none. */
  readonly slot?: Slot;
  /** Stands for an explicit `null`. */
  readonly nullValue?: Json;
  readonly misfits?: Misfits;
}

/** The values that `parse` accepts, in the event's order. `split` takes the arrays apart. */
export function extract<T>(
  event: Event,
  origin: Origin,
  parse: (value: Json) => T | null | undefined,
  split: (values: readonly Json[]) => Json[] = flatten,
): T[] {
  const found: T[] = [];
  const values = origin.values(event);
  let misfits: Json[] | undefined;
  for (const given of values.length === 1 && !Array.isArray(values[0]) ? values : split(values)) {
    const value = given ?? origin.nullValue ?? null;
    const parsed = value === null ? null : parse(value);
    if (parsed === undefined) {
      misfits ??= [];
      misfits.push(value);
    } else if (parsed !== null) found.push(parsed);
  }
  if (misfits) origin.misfits?.note(event, misfits);
  return found;
}

/** A source for values that have no short cut. */
export function listSource<T>(list: (event: Event) => readonly T[]): Source<T> {
  const values: T[] = [];
  return {
    values,
    read(event) {
      const found = list(event);
      for (let i = 0; i < found.length; i++) values[i] = found[i];
      return found.length;
    },
  };
}

/** In order, each once. */
export function distinct(keys: Key[], compare: (a: Key, b: Key) => number = compareKeys): Key[] {
  return keys.length < 2 ? keys : [...new Set(keys)].sort(compare);
}

/** Reads the short cuts of a type. One class for all types keeps the hot calls monomorphic. */
export class Reading {
  readonly slot: Slot | undefined;
  readonly index: number;
  private readonly verbatim: number;
  private readonly min: number;
  private readonly max: number;
  private readonly whole: boolean;
  private readonly single: boolean;
  private readonly iso: boolean;

  constructor(
    private readonly origin: Origin,
    private readonly type: ValueType,
    /** Stands in where an event has no value. */
    readonly missing: Key | undefined,
  ) {
    this.slot = origin.slot;
    this.index = origin.slot?.index ?? -1;
    this.verbatim = Math.min(type.verbatim ?? -1, 2 ** 30 - 1);
    [this.min, this.max] = type.range ?? [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    this.whole = type.rounding === 'integer';
    this.single = type.rounding === 'float';
    this.iso = type.iso === true;
  }

  kind(event: Event): number {
    return this.slot === undefined ? OTHER : event.kind(this.slot);
  }

  isVerbatim(event: Event, kind: number): boolean {
    return kind === STRING && event.cells.size(this.index) <= this.verbatim;
  }

  /** NaN if there is no short cut. */
  number(event: Event, kind: number): number {
    if (kind !== NUMBER && !(kind === STRING && this.iso)) return Number.NaN;
    const value = event.cells.number(this.index);
    if (kind === STRING) return value;
    if (value < this.min || value > this.max) return Number.NaN;
    return (this.whole ? Math.trunc(value) : this.single ? Math.fround(value) : value) + 0;
  }

  /** In the event's order, with repeats. -0 becomes 0, so that there is one key for both. */
  all(event: Event): Key[] {
    const keys = extract(event, this.origin, this.type.parse);
    for (let i = 0; i < keys.length; i++) if (keys[i] === 0) keys[i] = 0;
    return keys.length === 0 && this.missing !== undefined ? [this.missing] : keys;
  }
}

export class NumberSource implements Source<number> {
  /** It starts with a fraction so that it holds doubles unboxed from the first. */
  readonly values = [0.5];

  constructor(private readonly reading: Reading) {}

  read(event: Event): number {
    const { reading } = this;
    const kind = reading.kind(event);
    const value = reading.number(event, kind);
    if (Number.isNaN(value)) return kind === ABSENT && reading.missing === undefined ? 0 : this.readAll(event);
    this.values[0] = value;
    return 1;
  }

  private readAll(event: Event): number {
    const numbers = this.reading.all(event).map(Number);
    if (numbers.length > 1) numbers.sort((a, b) => a - b);
    for (let i = 0; i < numbers.length; i++) this.values[i] = numbers[i];
    return numbers.length;
  }
}

export class KeySource implements Source<Key> {
  readonly values: Key[] = [''];

  /** `arrange` makes the keys from all of an event's values. */
  constructor(
    private readonly reading: Reading,
    private readonly arrange: (keys: Key[]) => Key[],
  ) {}

  read(event: Event): number {
    const { reading } = this;
    const kind = reading.kind(event);
    if (reading.isVerbatim(event, kind)) {
      this.values[0] = event.cells.text(reading.index);
      return 1;
    }
    const value = reading.number(event, kind);
    if (Number.isNaN(value)) return kind === ABSENT && reading.missing === undefined ? 0 : this.readAll(event);
    this.values[0] = value;
    return 1;
  }

  private readAll(event: Event): number {
    const keys = this.arrange(this.reading.all(event));
    for (let i = 0; i < keys.length; i++) this.values[i] = keys[i];
    return keys.length;
  }
}

export class HashSource implements Source<number> {
  readonly values = [0.5, 0.5];

  /** With a `reading`, a plain string is hashed from its bytes and never made. */
  constructor(
    private readonly keys: Source<Key>,
    private readonly reading: Reading | undefined,
  ) {}

  read(event: Event): number {
    const { reading, keys, values } = this;
    if (reading?.isVerbatim(event, reading.kind(event)) && event.cells.hash(reading.index, values)) return 1;
    const count = keys.read(event);
    for (let i = 0; i < count; i++) hashKey(keys.values[i], values, 2 * i);
    return count;
  }
}
