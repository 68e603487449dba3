/** Repeatable random choices (the Mulberry32 generator). */
export function seeded(seed: number) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (bound: number) => Math.floor(next() * bound);
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const shuffle = <T>(items: readonly T[]) =>
    items
      .map((item) => ({ item, place: next() }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);
  /** Deals every item to one of `count` parts. */
  const deal = <T>(items: readonly T[], count: number) => {
    const parts: T[][] = Array.from({ length: count }, () => []);
    for (const item of items) pick(parts).push(item);
    return parts;
  };
  return { next, below, pick, shuffle, deal };
}
