import { setFlagsFromString } from 'node:v8';

/** V8's defaults suit a page that comes and goes, not a process that holds a retention of buckets for months. */
export function tuneHeap(): void {
  // A backfill keeps nearly all that it makes, from which V8 concludes that such objects belong in the old generation.
  // Those of each later close then keep megabytes of short-lived arrays alive: four times the heap, and long pauses.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // At rest V8 collects the whole heap whenever it has grown by a tenth, and then up to three times more to shrink it.
  // With a hundred idle feeds, that is half of all CPU. Under load it waits for four times the size.
  setFlagsFromString('--heap-growing-percent=100');
  setFlagsFromString('--memory-reducer-single-gc');
}
