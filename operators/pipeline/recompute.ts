import type { Memo } from '../aggregation/memo.ts';
import type { Row } from '../aggregation/row.ts';

/** The rows that a value was computed from. -1 and `rows.length` stand for having found the series' ends. */
export interface Reach {
  first: number;
  last: number;
}

/** One pass of a parent pipeline that has a value of type `T` for each row. */
export interface Pass<T> {
  /** `reach` starts as the row itself, and must be widened to all that is read. */
  value(index: number, reach: Reach): T;
  /** The row with its value. Undefined drops it. */
  row(row: Row, value: T): Row | undefined;
  /** By default `Object.is`. */
  same?(a: T, b: T): boolean;
  /** Set if no value can be trusted to be as it was. A row whose value comes out the same is still kept. */
  readonly all?: boolean;
}

/** A pass as it is remembered. Each array has an element for each input row. */
interface Past<T> {
  readonly inputs: readonly Row[];
  readonly values: readonly T[];
  readonly outputs: readonly (Row | undefined)[];
  /** How far back and how far ahead each value read, in pairs. */
  readonly reaches: Int32Array;
  readonly result: readonly Row[];
}

const NO_PAST: Past<never> = { inputs: [], values: [], outputs: [], reaches: new Int32Array(), result: [] };
/** A slide looks up a row or two, for which a scan is much cheaper than an index. */
const SCANS = 16;

function locator(rows: readonly Row[]): (row: Row) => number {
  let scans = 0;
  let index: Map<Row, number> | undefined;
  return (row) => {
    if (scans++ < SCANS) return rows.indexOf(row);
    index ??= new Map(rows.map((one, i) => [one, i]));
    return index.get(row) ?? -1;
  };
}

/** `length` elements from `by` on. Those past the end are holes. */
function slid<T>(items: readonly T[], by: number, length: number): T[] {
  const kept = items.slice(by, by + length);
  return kept.length === length ? kept : kept.concat(new Array<T>(length - kept.length));
}

function advance<T>(past: Past<T>, rows: readonly Row[], pass: Pass<T>): Past<T> {
  const { inputs } = past;
  const { length } = rows;
  const { same = Object.is, all = false } = pass;
  const locate = locator(inputs);
  // Most rows have slid by the same distance as the middle one. Copying their part in bulk is much faster than one by one.
  const slide = Math.max(0, locate(rows[length >> 1]) - (length >> 1));
  const values = slid(past.values, slide, length);
  const outputs = slid(past.outputs, slide, length);
  const reaches = new Int32Array(2 * length);
  const reach = { first: 0, last: 0 };

  function compute(i: number, old: number): void {
    reach.first = reach.last = i;
    values[i] = pass.value(i, reach);
    outputs[i] = old >= 0 && same(values[i], past.values[old]) ? past.outputs[old] : pass.row(rows[i], values[i]);
    reaches[2 * i] = i - reach.first;
    reaches[2 * i + 1] = reach.last - i;
  }

  for (let start = 0; start < length; ) {
    const oldStart = locate(rows[start]);
    if (oldStart < 0) {
      compute(start++, -1);
      continue;
    }
    // A run of rows that stood side by side before too. A value that read nothing outside it still holds.
    const shift = oldStart - start;
    let end = start + 1;
    while (end < length && rows[end] === inputs[end + shift]) end++;
    const first = start === 0 && shift === 0 ? -1 : start;
    const last = end === length && end + shift === inputs.length ? length : end - 1;
    if (first < 0 && last === length && !all) return past;
    reaches.set(past.reaches.subarray(2 * oldStart, 2 * (end + shift)), 2 * start);
    for (let i = start; i < end; i++) {
      if (all || i - reaches[2 * i] < first || i + reaches[2 * i + 1] > last) compute(i, i + shift);
      else if (shift !== slide) {
        values[i] = past.values[i + shift];
        outputs[i] = past.outputs[i + shift];
      }
    }
    start = end;
  }
  const result = (outputs.includes(undefined) ? outputs.filter(Boolean) : outputs) as Row[];
  return { inputs: rows, values, outputs, reaches, result };
}

/** Computes only the values that a change since the last close can reach. All other rows are the objects they were. */
export function recompute<T>(rows: readonly Row[], memo: Memo, pass: Pass<T>): readonly Row[] {
  if (!memo.lasting) return advance(NO_PAST, rows, pass).result;
  const kept = memo.keep((): { past: Past<T> } => ({ past: NO_PAST }));
  kept.past = advance(kept.past, rows, pass);
  return kept.past.result;
}
