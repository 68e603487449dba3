import { BucketView, type Head } from './bucket-view.ts';
import type { Result, Slider } from './contract.ts';
import type { Finish } from './finish.ts';
import type { Bucket } from './level.ts';
import { mergeWindows, sliderOf } from './merge-tree.ts';
import type { Results, Row } from './row.ts';

/** A bucket that lies in no more windows than this is merged afresh when it changes, which needs no bookkeeping. */
const FEW_WINDOWS = 6;

/**
 * A bucket over a changing set of windows. Taking a window costs only a count: what is inside is brought
 * up to date when it is asked for, which for most of 50,000 terms is never.
 */
export class SlidingView extends BucketView {
  count = 0;
  private readonly windows = new Map<number, Bucket>();
  private inner: { readonly sliders: readonly Slider[]; readonly behind: Set<number> } | undefined = undefined;
  private keptResults: Results | undefined = undefined;
  private keptRow: Row | undefined = undefined;

  get empty(): boolean {
    return this.windows.size === 0;
  }

  set(window: number, bucket: Bucket | undefined): void {
    this.count += (bucket?.count ?? 0) - (this.windows.get(window)?.count ?? 0);
    if (bucket === undefined) this.windows.delete(window);
    else this.windows.set(window, bucket);
    this.keptResults = undefined;
    this.keptRow = undefined;
    this.inner?.behind.add(window);
    // A bucket that nobody has asked for in a long while starts over, and so holds no expired windows.
    if (this.inner && this.inner.behind.size > this.windows.size + FEW_WINDOWS) this.inner = undefined;
  }

  state(): Bucket {
    return mergeWindows(this.level, this.windows);
  }

  override results(finish: Finish): Results {
    if (this.keptResults !== undefined) {
      finish.charge(this.keptResults.buckets);
      return this.keptResults;
    }
    const results = super.results(finish);
    if (!this.level.contextual) this.keptResults = results;
    return results;
  }

  override result(name: string, finish: Finish): Result | undefined {
    return this.keptResults?.get(name) ?? super.result(name, finish);
  }

  override row(head: Head, finish: Finish): Row {
    if (this.keptRow !== undefined) {
      finish.charge(this.keptRow.results.buckets);
      return this.keptRow;
    }
    const row = super.row(head, finish);
    if (!this.level.contextual) this.keptRow = row;
    return row;
  }

  protected finaliser(finish: Finish): (index: number) => Result {
    const { aggregators, contextual } = this.level;
    if (this.inner === undefined && !contextual && this.windows.size <= FEW_WINDOWS) {
      const { states } = this.state();
      return (index) => aggregators[index].finalise(states[index], finish);
    }
    this.inner ??= { sliders: aggregators.map(sliderOf), behind: new Set(this.windows.keys()) };
    const { sliders, behind } = this.inner;
    for (const window of behind) {
      const bucket = this.windows.get(window);
      for (let i = 0; i < sliders.length; i++) sliders[i].set(window, bucket?.states[i]);
    }
    behind.clear();
    return (index) => sliders[index].finalise(finish);
  }
}
