import type { Field } from '../../field/field.ts';
import type { Predicate } from '../contract.ts';

const DEFAULT_GAP = 100;

/**
 * Lucene's slop: each word is shifted back by its place in the phrase, and the shifted positions must all
 * lie within `slop` of each other. `positions[i]` is ascending; `twins[i]` is the last earlier equal word, or -1.
 */
function linesUp(positions: readonly number[][], twins: readonly number[], slop: number): boolean {
  const cursors = positions.map(() => 0);
  let least = Number.NEGATIVE_INFINITY;
  for (;;) {
    let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let i = 0; i < positions.length; i++) {
      const list = positions[i];
      // A word that the phrase repeats must be found again, further on.
      const taken = twins[i] < 0 ? -1 : positions[twins[i]][cursors[twins[i]]];
      while (cursors[i] < list.length && (list[cursors[i]] - i < least || list[cursors[i]] <= taken)) cursors[i]++;
      if (cursors[i] === list.length) return false;
      low = Math.min(low, list[cursors[i]] - i);
      high = Math.max(high, list[cursors[i]] - i);
    }
    if (high - low <= slop) return true;
    least = high - slop;
  }
}

/** Whether the field has these terms in a row. With `openEnded`, the last need only begin a term. */
export function hasPhrase(field: Field, words: readonly string[], slop: number, openEnded: boolean): Predicate {
  const terms = field.terms();
  const gap = field.mapping?.params.position_increment_gap ?? DEFAULT_GAP;
  const whole = openEnded ? words.slice(0, -1) : words;
  const start = openEnded ? words[words.length - 1] : undefined;
  const twins = words.map((word, i) => (i === 0 ? -1 : words.lastIndexOf(word, i - 1)));
  return (event) => {
    const places = new Map(whole.map((word): [string, number[]] => [word, []]));
    const started: number[] = [];
    let position = 0;
    for (const list of terms(event)) {
      for (const term of list) {
        places.get(term)?.push(position);
        if (start !== undefined && term.startsWith(start)) started.push(position);
        position++;
      }
      position += gap;
    }
    const positions = whole.map((word) => places.get(word) as number[]);
    return linesUp(openEnded ? [...positions, started] : positions, twins, slop);
  };
}
