import { members, remove } from './generate/corrupt.ts';

const MOST_ATTEMPTS = 150;

/** Takes parts out of a request for as long as it still `fails`. */
export async function shrink(request: object, fails: (smaller: object) => Promise<boolean>): Promise<object> {
  let least = request;
  for (let i = 0, attempts = 0; i < members(least).length && attempts < MOST_ATTEMPTS; attempts++) {
    const smaller = structuredClone(least);
    const { owner, name } = members(smaller)[i];
    remove(owner, name);
    if (await fails(smaller)) least = smaller;
    else i++;
  }
  return least;
}
