/** A run of this many words that has been seen before is a copy, as in Elasticsearch. */
const RUN = 6;

/** Leaves out the words that lie in a run which an earlier text, or an earlier part of this one, also held. */
export function duplicateFilter(): (words: readonly string[]) => string[] {
  const seen = new Set<string>();
  return (words) => {
    const copied = new Uint8Array(words.length);
    for (let end = RUN; end <= words.length; end++) {
      const run = words.slice(end - RUN, end).join(' ');
      if (seen.has(run)) copied.fill(1, end - RUN, end);
      else seen.add(run);
    }
    return words.filter((_, i) => copied[i] === 0);
  };
}
