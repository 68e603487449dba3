/** A place among announced transitions, written `born-count`. `0-0` is before the first of any stream. */
export interface AlertCursor {
  /** When the stream began, which tells it from one that was there before the store was emptied. */
  readonly born: string;
  /** Rises with each transition, not always by one. */
  readonly count: number;
}

export function parseAlertCursor(text: string): AlertCursor {
  const [, born = '', count = 'NaN'] = /^(\d{1,19})-(\d{1,15})$/.exec(text) ?? [];
  return { born, count: Number(count) };
}

/** The count of a cursor, if it is one of the stream that ends at `end`. */
export function countIn(end: AlertCursor, cursor: string): number | undefined {
  const { born, count } = parseAlertCursor(cursor);
  return born === end.born || cursor === '0-0' ? count : undefined;
}
