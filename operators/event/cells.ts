import { type Json, parseJson } from '../json.ts';
import { hashPlainString } from './hash.ts';
import { intern } from './intern.ts';
import { readIsoTime, readNumber } from './scalars.ts';
import { skipSpace, skipValue } from './syntax.ts';

/** What the scanner found for a slot. */
export const ABSENT = 0;
export const STRING = 1;
export const NUMBER = 2;
/** A literal, an array, an object, or the path more than once. */
export const OTHER = 3;

// The low two bits of a state are one of the above; these say which conversions have been made.
const HAS_NUMBER = 4;
const HAS_TEXT = 8;
const HAS_VALUES = 16;

const NO_BYTES = Buffer.alloc(0);

/** Where each slot's value lies in the current event. A value is converted when first asked for, and only once. */
export class Cells {
  bytes: Buffer = NO_BYTES;
  view: DataView = new DataView(new ArrayBuffer(0));
  private states = new Uint8Array(0);
  private starts = new Int32Array(0);
  private ends = new Int32Array(0);
  private numbers = new Float64Array(0);
  private texts: string[] = [];
  private lists: (readonly Json[])[] = [];
  /** Slot, start and end of each value after a slot's first. */
  private readonly repeats: number[] = [];
  private repeatsUsed = 0;

  resize(slots: number): void {
    this.states = new Uint8Array(slots);
    this.starts = new Int32Array(slots);
    this.ends = new Int32Array(slots);
    this.numbers = new Float64Array(slots);
    this.texts = new Array(slots).fill('');
    this.lists = new Array(slots).fill([]);
  }

  /** Starts on an event that lies in `bytes`. */
  clear(bytes: Buffer): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const { states } = this;
    for (let slot = 0; slot < states.length; slot++) states[slot] = 0;
    this.repeatsUsed = 0;
  }

  put(slot: number, start: number, end: number): void {
    if (this.states[slot] === 0) {
      const byte = this.bytes[start];
      this.states[slot] = byte === 0x22 ? STRING : byte <= 0x39 ? NUMBER : OTHER;
      this.starts[slot] = start;
      this.ends[slot] = end;
      return;
    }
    this.states[slot] = OTHER;
    this.repeats[this.repeatsUsed++] = slot;
    this.repeats[this.repeatsUsed++] = start;
    this.repeats[this.repeatsUsed++] = end;
  }

  /** Whether some slot has more than one value. */
  get hasRepeats(): boolean {
    return this.repeatsUsed > 0;
  }

  /** Where the first value of a slot that is not ABSENT starts. */
  start(slot: number): number {
    return this.starts[slot];
  }

  kind(slot: number): number {
    return this.states[slot] & 3;
  }

  /** A NUMBER's value. Of a STRING, epoch milliseconds if it is a time in the usual ISO 8601 spelling, else NaN. */
  number(slot: number): number {
    if ((this.states[slot] & HAS_NUMBER) === 0) this.convert(slot);
    return this.numbers[slot];
  }

  /** Of a STRING. */
  text(slot: number): string {
    if ((this.states[slot] & HAS_TEXT) === 0) this.intern(slot);
    return this.texts[slot];
  }

  /** Of a STRING: bytes between its quotes, which are never fewer than its characters. */
  size(slot: number): number {
    return this.ends[slot] - this.starts[slot] - 2;
  }

  /** Of a STRING: writes its hash without making its text, or returns false if the text is needed. */
  hash(slot: number, into: number[]): boolean {
    return hashPlainString(this.view, this.starts[slot] + 1, this.ends[slot] - 1, into);
  }

  /** Of any slot that is not ABSENT: each value that stands at its path. */
  values(slot: number): readonly Json[] {
    if ((this.states[slot] & HAS_VALUES) === 0) {
      this.states[slot] |= HAS_VALUES;
      const { repeats } = this;
      const values = [this.decode(this.starts[slot], this.ends[slot])];
      for (let i = 0; i < this.repeatsUsed; i += 3) {
        if (repeats[i] === slot) values.push(this.decode(repeats[i + 1], repeats[i + 2]));
      }
      this.lists[slot] = values;
    }
    return this.lists[slot];
  }

  // Apart from their callers, which are then small enough to be inlined into every source.
  private convert(slot: number): void {
    const { bytes, view, states, starts, ends } = this;
    this.numbers[slot] =
      (states[slot] & 3) === NUMBER
        ? readNumber(bytes, starts[slot], ends[slot])
        : readIsoTime(bytes, view, starts[slot] + 1, ends[slot] - 1);
    states[slot] |= HAS_NUMBER;
  }

  private intern(slot: number): void {
    this.states[slot] |= HAS_TEXT;
    this.texts[slot] = intern(this.bytes, this.view, this.starts[slot] + 1, this.ends[slot] - 1);
  }

  private decode(start: number, end: number): Json {
    const { bytes } = this;
    const byte = bytes[start];
    if (byte === 0x5b) return this.decodeArray(start, end);
    return byte === 0x7b ? parseJson(bytes.toString('utf8', start, end)) : this.decodeScalar(start, end);
  }

  private decodeScalar(start: number, end: number): Json {
    const { bytes } = this;
    const byte = bytes[start];
    if (byte === 0x22) return intern(bytes, this.view, start + 1, end - 1);
    if (byte > 0x39) return byte === 0x6e ? null : byte === 0x74;
    return end - start > 15 ? parseJson(bytes.toString('latin1', start, end)) : readNumber(bytes, start, end);
  }

  /** Only a flat array is worth reading here. */
  private decodeArray(start: number, end: number): Json {
    const { bytes, view } = this;
    const items: Json[] = [];
    for (let at = skipSpace(bytes, start + 1, end); at < end - 1; ) {
      const after = skipValue(bytes, view, at, end, 0);
      if (after < 0) return parseJson(bytes.toString('utf8', start, end));
      items.push(this.decodeScalar(at, after));
      at = skipSpace(bytes, skipSpace(bytes, after, end) + 1, end);
    }
    return items;
  }
}
