import { seeded } from '../../operators/laws/random.ts';

/** Seeded choices. `drawn` gathers the features that `feature` picked, for the coverage. */
export function dice(seed: number) {
  const random = seeded(seed);
  const drawn = new Set<string>();
  const chance = (probability: number) => random.next() < probability;
  const int = (least: number, most: number) => least + random.below(most - least + 1);
  return {
    drawn,
    chance,
    int,
    shuffle: random.shuffle,
    pick: random.pick,
    of: <T>(...items: T[]) => random.pick(items),
    /** Runs one of some functions. */
    either: <T>(...makers: (() => T)[]) => random.pick(makers)(),
    flag: () => chance(0.5),
    many: <T>(least: number, most: number, make: (index: number) => T) =>
      Array.from({ length: int(least, most) }, (_, index) => make(index)),
    /** An object with each of the members by chance. A member is a function that makes its value, or a list of values. */
    some: (members: Record<string, unknown[] | (() => unknown)>, probability = 0.3) =>
      Object.fromEntries(
        Object.entries(members)
          .filter(() => chance(probability))
          .map(([name, make]) => [name, Array.isArray(make) ? random.pick(make) : make()]),
      ),
    feature<T>(table: Record<string, T>): T {
      const name = random.pick(Object.keys(table));
      drawn.add(name);
      return table[name];
    },
  };
}

export type Dice = ReturnType<typeof dice>;
