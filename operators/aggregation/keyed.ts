import type { Event } from '../event/event.ts';
import type { Source } from '../field/source.ts';
import type { BucketView } from './bucket-view.ts';
import type { Aggregator, Axis, Key, Packed, Result } from './contract.ts';
import type { Finish } from './finish.ts';
import type { KeyMeter } from './key-meter.ts';
import { KeyedSlider } from './keyed-slider.ts';
import type { Bucket, Level } from './level.ts';
import { Memo } from './memo.ts';

export interface KeyedState {
  readonly buckets: Map<Key, Bucket>;
  seen: number;
  overflow: number;
  /** Events in a row mostly share a time bucket, and looking up a double in a Map is slow. */
  lastKey: Key | undefined;
  lastBucket: Bucket | undefined;
}

/** The buckets that hold events, in no order. */
export interface BucketSet {
  readonly buckets: ReadonlyMap<Key, BucketView>;
  /** Events that reached the aggregation, with a key or without. */
  readonly seen: number;
  /** The count that belongs to keys which the meter turned away. */
  readonly overflow: number;
  /** Keys that came, went or changed since `memo` was last used; undefined when `memo` is new. */
  readonly changed: ReadonlySet<Key> | undefined;
  readonly memo: Memo;
}

export interface KeyedOptions {
  readonly level: Level;
  /** The buckets that an event falls in, each once. */
  readonly keys: Source<Key>;
  /** Given where the data, not the request, decides how many keys there are. */
  readonly meter?: KeyMeter;
  readonly axis?: Axis;
  /** Needed only if `finalise` itself is; the level speaks for what is inside. */
  readonly contextual?: boolean;
  /** Chooses and orders the buckets, charges for them, makes their rows and runs `level.pipe`. */
  finalise(set: BucketSet, finish: Finish): Result;
}

/** A multi-bucket aggregation, given only how events get keys and how buckets become a result. */
export function keyedBuckets(options: KeyedOptions): Aggregator<KeyedState> {
  const { level, keys, meter, axis } = options;

  function bucketFor(state: KeyedState, key: Key): Bucket | undefined {
    let bucket = state.buckets.get(key);
    if (bucket === undefined && (meter === undefined || meter.admit(level.size))) {
      bucket = level.create();
      state.buckets.set(key, bucket);
    }
    return bucket;
  }

  function mergeBucket(into: KeyedState, key: Key, from: Bucket): void {
    const bucket = bucketFor(into, key);
    if (bucket === undefined) into.overflow += from.count;
    else level.merge(bucket, from);
  }

  function create(): KeyedState {
    return { buckets: new Map(), seen: 0, overflow: 0, lastKey: undefined, lastBucket: undefined };
  }

  return {
    shape: { kind: 'multi-bucket', level, axis },
    contextual: options.contextual === true || level.contextual,
    create,

    add(state: KeyedState, event: Event): void {
      state.seen++;
      const count = keys.read(event);
      for (let i = 0; i < count; i++) {
        const key = keys.values[i];
        const bucket = key === state.lastKey ? state.lastBucket : bucketFor(state, key);
        if (bucket === undefined) {
          state.overflow++;
          continue;
        }
        if (axis !== undefined && bucket !== state.lastBucket) {
          state.lastKey = key;
          state.lastBucket = bucket;
        }
        level.add(bucket, event);
      }
    },

    merge(into: KeyedState, from: KeyedState): void {
      into.seen += from.seen;
      into.overflow += from.overflow;
      for (const [key, bucket] of from.buckets) mergeBucket(into, key, bucket);
    },

    encode(state: KeyedState): Packed {
      const packed: Packed[] = [state.seen, state.overflow];
      for (const [key, bucket] of state.buckets) packed.push(key, level.encode(bucket));
      return packed;
    },

    decode(packed: Packed): KeyedState {
      const parts = packed as readonly Packed[];
      const state = create();
      state.seen = parts[0] as number;
      state.overflow = parts[1] as number;
      for (let i = 2; i < parts.length; i += 2) {
        const key = parts[i] as Key;
        const bucket = level.decode(parts[i + 1]);
        // Strings with unpaired surrogates can become equal as UTF-8.
        if (state.buckets.has(key)) mergeBucket(state, key, bucket);
        else state.buckets.set(key, bucket);
      }
      return state;
    },

    finalise({ buckets, seen, overflow }: KeyedState, finish: Finish): Result {
      const views = new Map<Key, BucketView>();
      for (const [key, bucket] of buckets) views.set(key, level.view(key, bucket));
      return options.finalise({ buckets: views, seen, overflow, changed: undefined, memo: new Memo(false) }, finish);
    },

    slide: () => new KeyedSlider(options),
  };
}
