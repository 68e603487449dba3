import { defineAggregation } from '../aggregation/contract.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { compileTermFilter, termFilterShape } from '../pattern/term-filter.ts';
import { strict } from '../request/schema.ts';
import { acceptedKeys } from './key-source.ts';
import { termHead } from './term-key.ts';
import { topTerms, topTermsShape } from './top-terms.ts';

const params = strict({ ...valuesShape, ...termFilterShape, ...topTermsShape });

export const terms = defineAggregation(params, (request, context) => {
  const values = compileValues(request, context);
  const keys = acceptedKeys(values.keys(), compileTermFilter(request, values, context));
  return topTerms(request, { keys, compare: values.compare, head: termHead(values) }, context);
});
