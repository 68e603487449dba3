import { inspect } from 'node:util';
import type { Tolerance } from './example.ts';

const isNested = (value: unknown) => typeof value === 'object' && value !== null;
const show = (value: unknown) => inspect(value, { depth: 3, breakLength: Number.POSITIVE_INFINITY }).slice(0, 400);

/** The first place where two answers differ by more than the tolerance, in words; undefined if there is none. */
export function difference(actual, expected, tolerance: Tolerance = {}, path = ''): string | undefined {
  const { relative = 1e-9, absolute = 1e-9 } = tolerance;
  const unequal = () => `at ${path || '/'}: expected ${show(expected)}, got ${show(actual)}`;
  if (Number.isFinite(actual) && Number.isFinite(expected)) {
    return Math.abs(actual - expected) <= Math.max(absolute, relative * Math.abs(expected)) ? undefined : unequal();
  }
  if (!isNested(actual) || !isNested(expected)) return Object.is(actual, expected) ? undefined : unequal();
  if (Array.isArray(actual) !== Array.isArray(expected)) return unequal();
  if (Array.isArray(actual) && actual.length !== expected.length) return unequal();
  const member = (object, name) => (Object.hasOwn(object, name) ? object[name] : undefined);
  for (const name of new Set([...Object.keys(expected), ...Object.keys(actual)])) {
    const found = difference(member(actual, name), member(expected, name), tolerance, `${path}/${name}`);
    if (found) return found;
  }
}
