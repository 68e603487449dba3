import { expect, test } from 'vitest';
import { difference } from './agree.ts';

test.each([
  [{ a: [1, 2] }, { a: [1, 2.001] }, '/a/1'],
  [{ a: 1 }, {}, '/a'],
  [{}, { a: null }, '/a'],
  [[1], [1, 2], '/'],
  [[], {}, '/'],
  [1, '1', '/'],
  [1, Number.POSITIVE_INFINITY, '/'],
  [JSON.parse('{"__proto__":{}}'), {}, '/__proto__'],
])('tells %j from %j', (actual, expected, path) => {
  expect(difference(actual, expected)).toContain(`at ${path}:`);
});

test('allows what the tolerance allows', () => {
  expect(difference([0.1 + 0.2, 104], [0.3, 100], { relative: 0.05 })).toBeUndefined();
  expect(difference(106, 100, { relative: 0.05 })).toBeDefined();
});
