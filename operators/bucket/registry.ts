import type { AggregationType } from '../aggregation/contract.ts';
import { adjacencyMatrix } from './adjacency-matrix.ts';
import { diversifiedSampler } from './diversified-sampler.ts';
import { filter } from './filter.ts';
import { filters } from './filters.ts';
import { global } from './global.ts';
import { missing } from './missing.ts';
import { multiTerms } from './multi-terms.ts';
import { nested } from './nested.ts';
import { rareTerms } from './rare-terms.ts';
import { reverseNested } from './reverse-nested.ts';
import { sampler } from './sampler.ts';
import { significantTerms } from './significance/significant-terms.ts';
import { terms } from './terms.ts';

export const BUCKETS: Record<string, AggregationType> = {
  adjacency_matrix: adjacencyMatrix,
  diversified_sampler: diversifiedSampler,
  filter,
  filters,
  global,
  missing,
  multi_terms: multiTerms,
  nested,
  rare_terms: rareTerms,
  reverse_nested: reverseNested,
  sampler,
  significant_terms: significantTerms,
  terms,
};
