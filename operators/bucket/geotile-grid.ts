import { defineAggregation } from '../aggregation/contract.ts';
import { compareGeotiles, DEEPEST_ZOOM, geotile } from '../geo/geotile.ts';
import { integer, strict } from '../request/schema.ts';
import { gridBuckets, gridShape } from './grid.ts';

const params = strict({ ...gridShape, precision: integer(0, DEEPEST_ZOOM).default(7) });

export const geotileGrid = defineAggregation(params, (request, context) =>
  gridBuckets(request, { cellOf: (point) => geotile(point, request.precision), compare: compareGeotiles }, context),
);
