import type { AggregationType } from '../aggregation/contract.ts';
import { avg } from './avg.ts';
import { boxplot } from './boxplot.ts';
import { cardinality } from './cardinality.ts';
import { extendedStats } from './extended-stats.ts';
import { max, min } from './extreme.ts';
import { geoBounds } from './geo-bounds.ts';
import { geoCentroid } from './geo-centroid.ts';
import { medianAbsoluteDeviation } from './median-absolute-deviation.ts';
import { percentileRanks } from './percentile-ranks.ts';
import { percentiles } from './percentiles.ts';
import { stats } from './stats.ts';
import { stringStats } from './string-stats.ts';
import { sum } from './sum.ts';
import { valueCount } from './value-count.ts';
import { weightedAvg } from './weighted-avg.ts';

export const METRICS: Record<string, AggregationType> = {
  avg,
  boxplot,
  cardinality,
  extended_stats: extendedStats,
  geo_bounds: geoBounds,
  geo_centroid: geoCentroid,
  max,
  median_absolute_deviation: medianAbsoluteDeviation,
  min,
  percentile_ranks: percentileRanks,
  percentiles,
  stats,
  string_stats: stringStats,
  sum,
  value_count: valueCount,
  weighted_avg: weightedAvg,
};
