import { z } from 'zod';
import { defineAggregation } from '../aggregation/contract.ts';
import { parseDistance } from '../geo/distance.ts';
import { compareGeohashes, geohash, geohashLength, LONGEST_GEOHASH } from '../geo/geohash.ts';
import { type JsonPath, quote, refuse } from '../request/error.ts';
import { strict } from '../request/schema.ts';
import { gridBuckets, gridShape } from './grid.ts';

const params = strict({
  ...gridShape,
  precision: z.union([z.number(), z.string()], 'must be a length or a distance').default(5),
});

/** A number of characters, or a distance that no cell may exceed. */
function parseLength(precision: number | string, path: JsonPath): number {
  const length =
    typeof precision === 'number' || /^[+-]?\d+$/.test(precision)
      ? Math.trunc(Number(precision))
      : geohashLength(parseDistance(precision, path));
  if (length >= 1 && length <= LONGEST_GEOHASH) return length;
  return refuse(path, `${quote(precision)} asks for ${length} characters; a geohash has 1 to ${LONGEST_GEOHASH}`);
}

export const geohashGrid = defineAggregation(params, (request, context) => {
  const length = parseLength(request.precision, [...context.path, 'precision']);
  return gridBuckets(request, { cellOf: (point) => geohash(point, length), compare: compareGeohashes }, context);
});
