import type { Event } from '../event/event.ts';
import type { Source } from '../field/source.ts';
import type { BucketView } from './bucket-view.ts';
import type { Aggregator, Axis, Key, Result } from './contract.ts';
import type { Finish } from './finish.ts';
import type { KeyMeter } from './key-meter.ts';
import { KeyedSlider } from './keyed-slider.ts';
import { type KeyedState, KeyedStates } from './keyed-state.ts';
import type { Bucket, Level } from './level.ts';
import { Memo } from './memo.ts';
import type { Recorder } from './tail/recorder.ts';

export type { KeyedState };

/** The buckets that hold events, in no order. */
export interface BucketSet {
  readonly buckets: ReadonlyMap<Key, BucketView>;
  /** Events that reached the aggregation, with a key or without. */
  readonly seen: number;
  /** The count that belongs to keys which the meter turned away. */
  readonly overflow: number;
  /** Keys that came, went or changed since `memo` was last used, each once; undefined when `memo` is new. */
  readonly changed: readonly Key[] | undefined;
  readonly memo: Memo;
}

export interface KeyedOptions {
  readonly level: Level;
  /** The buckets that an event falls in, each once. */
  readonly keys: Source<Key>;
  /** Given where the data, not the request, decides how many keys there are. */
  readonly meter?: KeyMeter;
  readonly axis?: Axis;
  /** On an axis of event time: the key that `keys` last gave, and some of the times that have it. */
  readonly recent?: { readonly key: number; readonly from: number; readonly to: number };
  /** Needed only if `finalise` itself is; the level speaks for what is inside. */
  readonly contextual?: boolean;
  /** Chooses and orders the buckets, charges for them, makes their rows and runs `level.pipe`. */
  finalise(set: BucketSet, finish: Finish): Result;
}

/** A histogram's key is a number, so it can be recorded together with what is inside its bucket. */
function axisRecorder(keys: Source<Key>, { recorder }: Level, states: KeyedStates): Recorder<KeyedState> | undefined {
  return (
    recorder && {
      width: 1 + recorder.width,
      record(event, into, at) {
        const count = keys.read(event);
        into[at] = count === 0 ? Number.NaN : (keys.values[0] as number);
        if (count === 0) into.fill(Number.NaN, at + 1, at + 1 + recorder.width);
        return count === 0 || (count === 1 && recorder.record(event, into, at + 1));
      },
      replay(state, from, at) {
        state.seen++;
        const bucket = Number.isNaN(from[at]) ? undefined : states.bucketFor(state, from[at], 1);
        if (bucket !== undefined) recorder.replay(bucket, from, at + 1);
      },
    }
  );
}

/** A multi-bucket aggregation, given only how events get keys and how buckets become a result. */
export function keyedBuckets(options: KeyedOptions): Aggregator<KeyedState> {
  const { level, keys, meter, axis, recent } = options;
  const states = new KeyedStates(level, meter, meter && !axis ? level.recorder : undefined);

  function addByKey(state: KeyedState, event: Event): void {
    state.seen++;
    const count = keys.read(event);
    for (let i = 0; i < count; i++) {
      const key = keys.values[i];
      const bucket = state.buckets.get(key);
      if (bucket === undefined) states.addNew(state, key, event);
      else level.add(bucket, event);
    }
  }

  // Apart from the other so that the optimiser sees only numbers here, and keeps them unboxed.
  function addAlongAxis(state: KeyedState, event: Event): void {
    state.seen++;
    const time = event.soleTime;
    if (recent !== undefined && recent.key === state.lastKey && time >= recent.from && time < recent.to)
      level.add(state.lastBucket as Bucket, event);
    else addToAnyKey(state, event);
  }

  function addToAnyKey(state: KeyedState, event: Event): void {
    const count = keys.read(event);
    for (let i = 0; i < count; i++) {
      const key = keys.values[i] as number;
      if (key !== state.lastKey) {
        const bucket = states.bucketFor(state, key, 1);
        if (bucket === undefined) continue;
        state.lastKey = key;
        state.lastBucket = bucket;
      }
      level.add(state.lastBucket as Bucket, event);
    }
  }

  return {
    shape: { kind: 'multi-bucket', level, axis },
    contextual: options.contextual === true || level.contextual,
    recorder: axis && axisRecorder(keys, level, states),
    add: axis ? addAlongAxis : addByKey,
    create: () => states.create(),
    merge: (into, from) => states.merge(into, from),
    encode: (state) => states.encode(state),
    decode: (packed) => states.decode(packed),
    slide: () => new KeyedSlider(options),

    finalise(state: KeyedState, finish: Finish): Result {
      const { buckets, seen, overflow } = state;
      if (state.writer !== undefined || state.tails.length > 0) {
        const slider = new KeyedSlider(options);
        slider.set(0, state);
        return slider.finalise(finish);
      }
      const views = new Map<Key, BucketView>();
      for (const [key, bucket] of buckets) views.set(key, level.view(key, bucket));
      return options.finalise({ buckets: views, seen, overflow, changed: undefined, memo: new Memo(false) }, finish);
    },
  };
}
