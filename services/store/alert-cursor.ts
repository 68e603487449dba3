import type { Announced } from './store.ts';

/** A place among announced transitions, written `born-count`. `0-0` is before the first of any stream. */
export interface AlertCursor {
  /** When the stream began, which tells it from one that was there before the store was emptied. */
  readonly born: string;
  readonly count: number;
}

export function parseAlertCursor(text: string): AlertCursor {
  const [, born = '', count = 'NaN'] = /^(\d{1,19})-(\d{1,15})$/.exec(text) ?? [];
  return { born, count: Number(count) };
}

/** What follows `after`, or undefined unless it follows with nothing missing. `read` starts at the cursor it is given. */
export async function announcedFrom(
  after: string,
  end: AlertCursor,
  read: (first: string) => Promise<Announced[]>,
): Promise<Announced[] | undefined> {
  const { born, count } = parseAlertCursor(after);
  if ((born !== end.born && after !== '0-0') || count > end.count) return undefined;
  if (count === end.count) return [];
  const first = `${end.born}-${count + 1}`;
  const entries = await read(first);
  return entries[0]?.cursor === first ? entries : undefined;
}
