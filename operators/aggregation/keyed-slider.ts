import type { Key, Result, Slider } from './contract.ts';
import type { Finish } from './finish.ts';
import type { KeyedOptions } from './keyed.ts';
import { type KeyedState, tailsOf } from './keyed-state.ts';
import type { Bucket } from './level.ts';
import { Memo } from './memo.ts';
import { SlidingView, type Windows } from './sliding-view.ts';
import type { Recorder } from './tail/recorder.ts';
import { TailIndex } from './tail/tail-index.ts';

interface Held {
  readonly state: KeyedState;
  readonly tails: readonly TailIndex[];
}

/** Slides each bucket apart, so that a window touches only the keys that it holds. */
export class KeyedSlider implements Slider<KeyedState>, Windows {
  readonly held = new Map<number, Held>();
  private readonly buckets = new Map<Key, SlidingView>();
  private seen = 0;
  private overflow = 0;
  /** The views that are `changed`. Those that have become empty are removed when this is worked off. */
  private changed: SlidingView[] = [];
  private emptied = 0;
  private memo: Memo | undefined = undefined;

  constructor(private readonly options: KeyedOptions) {}

  set(window: number, state: KeyedState | undefined): void {
    const old = this.held.get(window);
    const awake = new Set<SlidingView>();
    if (state === undefined) this.held.delete(window);
    else {
      const tails = tailsOf(state).map(
        (tail) =>
          new TailIndex(
            tail,
            tail.keys().map((key) => this.viewOf(key)),
          ),
      );
      this.held.set(window, { state, tails });
      this.count(window, { state, tails }, 1, awake);
    }
    if (old !== undefined) this.count(window, old, -1, awake);
    for (const view of awake) view.refresh(window);
    // While another aggregation keeps the result from being made, keys that are gone must not pile up.
    if (this.emptied > 1000 + this.buckets.size / 2) {
      this.takeChanged();
      this.memo = undefined;
    }
  }

  bucketIn(window: number, view: SlidingView): Bucket | undefined {
    const held = this.held.get(window);
    const bucket = held?.state.buckets.get(view.key);
    if (held === undefined || held.tails.length === 0) return bucket;
    const { level } = this.options;
    let replayed: Bucket | undefined;
    const open = (): Bucket => {
      replayed ??= level.create();
      return replayed;
    };
    for (const tail of held.tails) tail.replay(view, level.recorder as Recorder<Bucket>, open);
    if (replayed !== undefined && bucket !== undefined) level.merge(replayed, bucket);
    return replayed ?? bucket;
  }

  finalise(finish: Finish): Result {
    const { buckets, seen, overflow } = this;
    const keys = this.takeChanged();
    const changed = this.memo && keys;
    const memo = this.memo ?? new Memo(true);
    // A pass that throws may leave the memo half written, so it is kept only on success.
    this.memo = undefined;
    const result = this.options.finalise({ buckets, seen, overflow, changed, memo }, finish);
    this.memo = memo;
    return result;
  }

  private viewOf(key: Key): SlidingView {
    let view = this.buckets.get(key);
    if (view === undefined) {
      view = new SlidingView(this.options.level, key, this);
      this.buckets.set(key, view);
    }
    return view;
  }

  /** Adds a window's events to the counts, or with a `sign` of -1 takes them out. */
  private count(window: number, { state, tails }: Held, sign: number, awake: Set<SlidingView>): void {
    const note = (view: SlidingView, events: number): void => {
      if (!view.changed) this.changed.push(view);
      view.note(window, sign * events);
      if (view.awake) awake.add(view);
      if (view.count === 0) this.emptied++;
    };
    this.seen += sign * state.seen;
    this.overflow += sign * state.overflow;
    for (const [key, { count }] of state.buckets) note(this.viewOf(key), count);
    for (const { tail, views } of tails) for (let i = 0; i < views.length; i++) note(views[i], tail.counts[i]);
  }

  private takeChanged(): Key[] {
    const views = this.changed;
    this.changed = [];
    this.emptied = 0;
    return views.map((view) => {
      view.changed = false;
      if (view.count === 0) this.buckets.delete(view.key);
      return view.key;
    });
  }
}
