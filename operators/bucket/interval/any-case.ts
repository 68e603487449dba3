import { z } from 'zod';
import { oneOf } from '../../request/schema.ts';

/** One of some words, in upper or lower case. */
export function anyCase<const Word extends string>(...words: Word[]): z.ZodType<Word> {
  return z.preprocess((value) => (typeof value === 'string' ? value.toLowerCase() : value), oneOf(...words));
}
