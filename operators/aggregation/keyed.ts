import type { Source } from '../field/source.ts';
import { addAlongAxis } from './add-along-axis.ts';
import { addByKey } from './add-by-key.ts';
import type { BucketView } from './bucket-view.ts';
import type { Aggregator, Axis, Key, Result } from './contract.ts';
import type { Finish } from './finish.ts';
import type { KeyMeter } from './key-meter.ts';
import { KeyedSlider } from './keyed-slider.ts';
import { type KeyedState, KeyedStates } from './keyed-state.ts';
import type { Level } from './level.ts';
import { Memo } from './memo.ts';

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
  /** Needed only if `finalise` itself is; the level speaks for what is inside. */
  readonly contextual?: boolean;
  /** Chooses and orders the buckets, charges for them, makes their rows and runs `level.pipe`. */
  finalise(set: BucketSet, finish: Finish): Result;
}

/** A multi-bucket aggregation, given only how events get keys and how buckets become a result. */
export function keyedBuckets(options: KeyedOptions): Aggregator<KeyedState> {
  const { level, keys, meter, axis } = options;
  const states = new KeyedStates(level, meter, meter && !axis ? level.recorder : undefined);

  return {
    shape: { kind: 'multi-bucket', level, axis },
    contextual: options.contextual === true || level.contextual,
    ...(axis ? addAlongAxis : addByKey)(keys, states),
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
