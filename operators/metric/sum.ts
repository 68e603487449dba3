import { type Aggregator, defineAggregation } from '../aggregation/contract.ts';
import { numberRecorder } from '../aggregation/tail/recorder.ts';
import { compileValues, valuesShape } from '../field/values.ts';
import { strict } from '../request/schema.ts';
import { SINGLE_VALUE, singleValue } from './result.ts';
import { storedNumbers } from './stored.ts';
import { Total } from './total.ts';

export const sum = defineAggregation(strict(valuesShape), (params, context): Aggregator<Total> => {
  const values = compileValues(params, context);
  const source = values.numbers();
  return {
    shape: SINGLE_VALUE,
    create: () => new Total(),
    add(state, event) {
      const count = source.read(event);
      for (let i = 0; i < count; i++) state.add(source.values[i]);
    },
    recorder: numberRecorder(source, (state, value) => state.add(value)),
    merge: (into, from) => into.addTotal(from),
    encode: (state) => [state.sum, state.lost],
    decode: (packed) => new Total(...storedNumbers(packed, 2)),
    finalise: (state) => singleValue(state.value, values.format),
  };
});
