import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assign } from '../../../../services/log/kafka/assignor.ts';

test('gives each partition to one member, evenly, whatever they claim to hold', () => {
  const property = fc.property(fc.nat(30), fc.array(fc.array(fc.nat(35)), { minLength: 1 }), (partitions, claims) => {
    const shares = [...assign(partitions, new Map(claims.map((claim, index) => [`m${index}`, claim]))).values()];
    expect(shares.flat().sort((a, b) => a - b)).toEqual([...Array(partitions).keys()]);
    const sizes = shares.map((share) => share.length);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
  });
  fc.assert(property, { seed: 1 });
});

test('moves only what a newcomer needs', () => {
  const shares = assign(6, new Map(Object.entries({ a: [], b: [1, 3, 5], c: [0, 2, 4] })));
  expect(Object.fromEntries(shares)).toEqual({ a: [4, 5], b: [1, 3], c: [0, 2] });
});
