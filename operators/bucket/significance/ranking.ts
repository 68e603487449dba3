import { Top } from '../top.ts';

export interface Ranked {
  readonly score: number;
}

const byScore = (a: Ranked, b: Ranked): number => (a.score > b.score ? -1 : a.score < b.score ? 1 : 0);

function best<T extends Ranked>(items: readonly T[], size: number): T[] {
  const top = new Top<T>(size, byScore);
  for (const item of items) top.offer(item);
  return top.drain();
}

/** Where a Java HashMap of so many entries holds a string. */
function slotOf(text: string, entries: number): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  const slots = Math.max(16, 2 ** Math.ceil(Math.log2(entries / 0.75)));
  return (hash ^ (hash >>> 16)) & (slots - 1);
}

/**
 * The `size` highest scores. Ties are common, and Elasticsearch has no rule for them: it offers the terms to its
 * queue as they lie in a hash table of all `terms` that were scored. The same sequence gives the same answer here.
 */
export function rank<T extends Ranked>(
  items: readonly T[],
  size: number,
  terms: number,
  textOf: (item: T) => string,
): T[] {
  const leaders = best(items, size + 1);
  if (leaders.every(({ score }, i) => score !== leaders[i + 1]?.score)) return leaders.slice(0, size);
  const sequence = items
    .map((item) => {
      const text = textOf(item);
      return { item, text, slot: slotOf(text, terms) };
    })
    .sort((a, b) => a.slot - b.slot || byScore(a.item, b.item) || (a.text < b.text ? -1 : 1));
  return best(
    sequence.map(({ item }) => item),
    size,
  );
}
