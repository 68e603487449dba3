import type { Event } from '../../event/event.ts';
import type { Source } from '../../field/source.ts';

/**
 * Splits `add` in two, for an aggregator that takes only a few numbers from an event. A rare key then keeps
 * those numbers and no state, which is built only if its bucket is ever asked for. Replaying equals adding.
 */
export interface Recorder<S> {
  /** How many numbers an event takes. They are stored, so their meaning must never change. */
  readonly width: number;
  /** False if the event does not fit, as with several values. It is then added in the usual way. */
  record(event: Event, into: Float64Array, at: number): boolean;
  replay(state: S, from: Float64Array, at: number): void;
}

/** For an aggregator that includes each of a source's numbers. NaN stands for an event that has none. */
export function numberRecorder<S>(
  source: Source<number>,
  include: (state: S, value: number) => void,
  least = Number.NEGATIVE_INFINITY,
): Recorder<S> {
  return {
    width: 1,
    record(event, into, at) {
      const count = source.read(event);
      const value = count === 0 ? Number.NaN : source.values[0];
      into[at] = value;
      return count === 0 || (count === 1 && value >= least && Number.isFinite(value));
    },
    replay(state, from, at) {
      if (!Number.isNaN(from[at])) include(state, from[at]);
    },
  };
}

/** For a bucket, if every aggregator in it has one. */
export function bucketRecorder(
  parts: readonly (Recorder<unknown> | undefined)[],
): Recorder<{ count: number; readonly states: unknown[] }> | undefined {
  const recorders = parts.filter((part) => part !== undefined);
  if (recorders.length < parts.length) return undefined;
  const starts = [0];
  for (const [i, { width }] of recorders.entries()) starts.push(starts[i] + width);
  return {
    width: starts[recorders.length],
    record(event, into, at) {
      for (let i = 0; i < recorders.length; i++) if (!recorders[i].record(event, into, at + starts[i])) return false;
      return true;
    },
    replay(bucket, from, at) {
      bucket.count++;
      for (let i = 0; i < recorders.length; i++) recorders[i].replay(bucket.states[i], from, at + starts[i]);
    },
  };
}
