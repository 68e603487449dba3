import { DEFAULT_LIMITS } from '../../../operators/limits.ts';
import { parse } from '../../../operators/request/schema.ts';
import { toJavaString } from '../../../operators/script/convert.ts';
import { scriptSchema } from '../../../operators/script/schema.ts';
import { compileScript } from '../../../operators/script/script.ts';

const fault = (error) => {
  throw error;
};

/** A script that throws its faults and answers with the text of its value. */
export function compiled(script, { limits = {}, ...options } = {}) {
  const scope = { path: ['script'], limits: { ...DEFAULT_LIMITS, ...limits }, fault };
  return compileScript(parse(scriptSchema, script, ['script']), scope, { result: toJavaString, ...options });
}

export const run = (script, options = {}) => compiled(script, options)();
