import { valuesShape } from '../field/values.ts';

const { format: _, ...rest } = valuesShape;

/** The parameters that choose values, for a metric that refuses `format`. */
export const unformattedShape = rest;
