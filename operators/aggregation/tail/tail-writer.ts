import type { Event } from '../../event/event.ts';
import type { Key } from '../contract.ts';
import type { Bucket } from '../level.ts';
import { pack } from '../packing.ts';
import type { Recorder } from './recorder.ts';
import { type Column, Tail } from './tail.ts';

/** Beyond about this many events, a bucket is smaller than their numbers. */
const MOST_EVENTS = 16;
const FIRST_ROOM = 64;

function grown<T extends Uint8Array | Uint32Array | Float64Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(4 * array.length);
  larger.set(array);
  return larger;
}

/** Gathers a tail, in order of arrival. */
export class TailWriter {
  private readonly indexes = new Map<Key, number>();
  private readonly keys: Key[] = [];
  private counts = new Uint8Array(FIRST_ROOM);
  /** For each event: the index of its key, and its numbers. */
  private owners = new Uint32Array(FIRST_ROOM);
  private numbers: Float64Array;
  private events = 0;
  private sealed: Tail | undefined = undefined;

  constructor(private readonly recorder: Recorder<Bucket>) {
    this.numbers = new Float64Array(FIRST_ROOM * recorder.width);
  }

  indexOf(key: Key): number | undefined {
    return this.indexes.get(key);
  }

  /** `index` is `indexOf(key)`. False if the event needs a bucket: its key has too many, or it cannot be recorded. */
  add(key: Key, index: number | undefined, event: Event): boolean {
    const { recorder } = this;
    if (index !== undefined && this.counts[index] === MOST_EVENTS) return false;
    if (this.events === this.owners.length) {
      this.owners = grown(this.owners);
      this.numbers = grown(this.numbers);
    }
    if (!recorder.record(event, this.numbers, this.events * recorder.width)) return false;
    const owner = index ?? this.enter(key);
    this.counts[owner]++;
    this.owners[this.events++] = owner;
    this.sealed = undefined;
    return true;
  }

  /** What it holds now. It can be added to afterwards. */
  seal(): Tail {
    if (this.sealed) return this.sealed;
    const counts = this.counts.slice(0, this.keys.length);
    const next = new Uint32Array(counts.length);
    for (let i = 1; i < counts.length; i++) next[i] = next[i - 1] + counts[i - 1];
    const places = this.owners.slice(0, this.events);
    for (let event = 0; event < places.length; event++) places[event] = next[places[event]]++;
    const columns = Array.from({ length: this.recorder.width }, (_, i) => this.column(i, places));
    this.sealed = new Tail(pack(this.keys), counts, columns);
    return this.sealed;
  }

  private enter(key: Key): number {
    const index = this.keys.push(key) - 1;
    this.indexes.set(key, index);
    if (index === this.counts.length) this.counts = grown(this.counts);
    return index;
  }

  private column(offset: number, places: Uint32Array): Column {
    const { numbers } = this;
    const { width } = this.recorder;
    let same = 0;
    while (same < places.length && Object.is(numbers[same * width + offset], numbers[offset])) same++;
    if (same === places.length) return numbers[offset];
    const column = new Float64Array(places.length);
    for (let event = 0; event < places.length; event++) column[places[event]] = numbers[event * width + offset];
    return column;
  }
}
