/** `npm run test:fuzz` sets it, to run every parser's properties this many times longer. */
const FACTOR = Number(process.env.TIDEMARK_FUZZ ?? 1);

/** The settings of a property over a parser. */
export const fuzz = (seed, numRuns) => ({ seed, numRuns: numRuns * FACTOR });
