export const rate = (perSecond) => `${Math.round(perSecond / 1000).toLocaleString('en')}k`;
export const ms = (value) => `${value.toFixed(1)} ms`;
export const mb = (value) => `${value.toFixed(value < 10 ? 2 : 0)} MB`;

export function heading() {
  console.log('| What | Measured | Ratio | Target |\n|---|---|---|---|');
}

/** One row of Markdown. `target` is `{least}` or `{most}` of the ratio. */
export function row(what, measured, ratio = undefined, target = undefined) {
  const met = target && (target.least === undefined ? ratio <= target.most : ratio >= target.least);
  const bound =
    target &&
    `${target.least === undefined ? `≤ ${target.most}` : `≥ ${target.least}`}×, ${met ? 'met' : '**missed**'}`;
  console.log(`| ${what} | ${measured} | ${ratio === undefined ? '' : `${ratio.toFixed(2)}×`} | ${bound ?? ''} |`);
}

/** A figure means nothing if the work behind it was not done. */
export function check(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: expected ${expected}, got ${actual}`);
}
