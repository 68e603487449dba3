import type { Key } from '../../aggregation/contract.ts';
import type { Rounding } from '../../time/rounding.ts';

/** What buckets of time tell the aggregations inside them, as `Ancestor.detail`. */
export class Timeline {
  constructor(
    readonly rounding: Rounding,
    /** When the bucket of this key starts. */
    readonly startOf: (key: Key) => number,
  ) {}
}
