import type { Aggregator, Result, Slider } from './contract.ts';
import type { Finish } from './finish.ts';

const FANOUT = 4;

export interface Mergeable<S> {
  create(): S;
  merge(into: S, from: S): void;
}

/** A single state is passed through, not copied, so the answer is not to be changed. */
export function mergeAll<S>(monoid: Mergeable<S>, states: readonly S[]): S {
  if (states.length === 1) return states[0];
  const merged = monoid.create();
  for (const state of states) monoid.merge(merged, state);
  return merged;
}

/** In order of window, so that rounding does not depend on the order of arrival. */
export function mergeWindows<S>(monoid: Mergeable<S>, windows: ReadonlyMap<number, S>): S {
  const states = [...windows].sort(([a], [b]) => a - b).map(([, state]) => state);
  return mergeAll(monoid, states);
}

/**
 * Slides any aggregator. Minima, maxima and sketches cannot subtract a window, so partial merges are kept
 * in a tree and only the path above a changed window is merged again. Unlike two stacks, a tree also takes
 * a late correction in the middle, and never stops to rebuild.
 */
class MergeTree<S> implements Slider<S> {
  private readonly tiers = [new Map<number, S>()];
  private readonly changed = new Set<number>();
  private result: Result | undefined;

  constructor(private readonly aggregator: Aggregator<S>) {}

  set(window: number, state: S | undefined): void {
    if (state === undefined) this.tiers[0].delete(window);
    else this.tiers[0].set(window, state);
    this.changed.add(window);
    this.result = undefined;
  }

  finalise(finish: Finish): Result {
    const { aggregator } = this;
    const result = this.result ?? aggregator.finalise(this.merged(), finish);
    // Buckets are charged for at each pass, so only a metric's result is kept.
    if (aggregator.shape.kind === 'metric' && !aggregator.contextual) this.result = result;
    return result;
  }

  private merged(): S {
    const { tiers } = this;
    let changed: Iterable<number> = this.changed;
    let height = 0;
    for (; tiers[height].size > FANOUT; height++) {
      if (tiers.length === height + 1) {
        tiers.push(new Map());
        changed = tiers[height].keys();
      }
      const parents = new Set(Array.from(changed, (node) => Math.floor(node / FANOUT)));
      for (const parent of parents) this.mergeNode(tiers[height], tiers[height + 1], parent);
      changed = parents;
    }
    tiers.length = height + 1;
    this.changed.clear();
    return mergeWindows(this.aggregator, tiers[height]);
  }

  private mergeNode(below: ReadonlyMap<number, S>, tier: Map<number, S>, node: number): void {
    const children: S[] = [];
    for (let i = 0; i < FANOUT; i++) {
      const child = below.get(node * FANOUT + i);
      if (child !== undefined) children.push(child);
    }
    if (children.length === 0) tier.delete(node);
    else tier.set(node, mergeAll(this.aggregator, children));
  }
}

export function sliderOf<S>(aggregator: Aggregator<S>): Slider<S> {
  return aggregator.slide?.() ?? new MergeTree(aggregator);
}
