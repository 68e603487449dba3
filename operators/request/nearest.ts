import { quote } from './error.ts';

const LONGEST_COMPARED = 64;

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}

/** The candidate that `name` most resembles, relative to their lengths. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.slice(0, LONGEST_COMPARED).toLowerCase();
  let best: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    const other = candidate.slice(0, LONGEST_COMPARED).toLowerCase();
    // Letters that one name merely adds to the other cost half, so that "average" finds "avg".
    const edits = editDistance(wanted, other) - Math.abs(wanted.length - other.length) / 2;
    const distance = edits / (wanted.length + other.length + 1);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/** `unknown field "sizes"; did you mean "size"?` */
export function unknownName(what: string, name: string, candidates: Iterable<string>): string {
  const guess = nearest(name, candidates);
  return `unknown ${what} ${quote(name)}${guess === undefined ? '' : `; did you mean ${quote(guess)}?`}`;
}
