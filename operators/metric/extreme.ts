import { type AggregationType, type Aggregator, defineAggregation } from '../aggregation/contract.ts';
import { numberRecorder } from '../aggregation/tail/recorder.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';
import { SINGLE_VALUE, singleValue } from './result.ts';
import { storedNumber } from './stored.ts';

/** `none` is the infinity that any value beats. */
function extreme(choose: (a: number, b: number) => number, none: number): AggregationType {
  return defineAggregation(strict(valuesShape), (params, context): Aggregator<{ value: number }> => {
    const values = compileValues(params, context);
    const source = values.numbers();
    return {
      shape: SINGLE_VALUE,
      create: () => ({ value: none }),
      add(state, event) {
        const count = source.read(event);
        for (let i = 0; i < count; i++) state.value = choose(state.value, source.values[i]);
      },
      recorder: numberRecorder(source, (state, value) => {
        state.value = choose(state.value, value);
      }),
      merge(into, from) {
        into.value = choose(into.value, from.value);
      },
      encode: ({ value }) => value,
      decode: (packed) => ({ value: storedNumber(packed) }),
      finalise: ({ value }) => singleValue(value, values.format, Math.abs(value) !== Number.POSITIVE_INFINITY),
    };
  });
}

export const min = extreme(Math.min, Number.POSITIVE_INFINITY);
export const max = extreme(Math.max, Number.NEGATIVE_INFINITY);
