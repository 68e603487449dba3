/** Shares partitions evenly, and moves as few as it can: each move makes a process load that partition's state. */
export function assign(partitions: number, owned: ReadonlyMap<string, readonly number[]>): Map<string, number[]> {
  // Those that hold most get the larger shares. Member ids are random, which spreads small topics over processes.
  const members = [...owned].sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || (a < b ? -1 : 1));
  const share = (rank: number) => Math.floor(partitions / members.length) + Number(rank < partitions % members.length);
  const free = new Set(Array.from({ length: partitions }, (_, partition) => partition));
  const take = (mine: number[], rank: number, candidates: Iterable<number>): number[] => {
    for (const partition of candidates) {
      if (mine.length === share(rank)) break;
      if (free.delete(partition)) mine.push(partition);
    }
    return mine;
  };
  const kept = members.map(([, before], rank) => take([], rank, before));
  return new Map(members.map(([id], rank) => [id, take(kept[rank], rank, free).sort((a, b) => a - b)]));
}
