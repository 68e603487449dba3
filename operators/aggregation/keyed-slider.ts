import type { Key, Result, Slider } from './contract.ts';
import type { Finish } from './finish.ts';
import type { KeyedOptions, KeyedState } from './keyed.ts';
import { Memo } from './memo.ts';
import { SlidingView } from './sliding-view.ts';

/** Slides each bucket apart, so that a window touches only the keys that it holds. */
export class KeyedSlider implements Slider<KeyedState> {
  private readonly windows = new Map<number, KeyedState>();
  private readonly buckets = new Map<Key, SlidingView>();
  private seen = 0;
  private overflow = 0;
  private last: { readonly memo: Memo; readonly changed: Set<Key> } | undefined;

  constructor(private readonly options: KeyedOptions) {}

  set(window: number, state: KeyedState | undefined): void {
    const old = this.windows.get(window);
    if (state === undefined) this.windows.delete(window);
    else this.windows.set(window, state);
    this.seen += (state?.seen ?? 0) - (old?.seen ?? 0);
    this.overflow += (state?.overflow ?? 0) - (old?.overflow ?? 0);

    for (const key of old?.buckets.keys() ?? []) {
      if (state?.buckets.has(key)) continue;
      const view = this.buckets.get(key) as SlidingView;
      view.set(window, undefined);
      if (view.empty) this.buckets.delete(key);
      this.last?.changed.add(key);
    }
    for (const [key, bucket] of state?.buckets ?? []) {
      let view = this.buckets.get(key);
      if (view === undefined) {
        view = new SlidingView(this.options.level, key);
        this.buckets.set(key, view);
      }
      view.set(window, bucket);
      this.last?.changed.add(key);
    }
  }

  finalise(finish: Finish): Result {
    const { buckets, seen, overflow } = this;
    const { memo, changed } = this.last ?? { memo: new Memo(true), changed: undefined };
    // A pass that throws may leave the memo half written, so it is kept only on success.
    this.last = undefined;
    const result = this.options.finalise({ buckets, seen, overflow, changed, memo }, finish);
    this.last = { memo, changed: new Set() };
    return result;
  }
}
