import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { freePort } from '../support/servers/server.ts';
import { background, freshClone, ROOT, SLOW, sh } from './checkout.ts';

it("the README's examples run as they are written, in a fresh clone", SLOW, async () => {
  const port = await freePort();
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8').replaceAll(':9280', `:${port}`);
  const blocks = [...readme.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code);
  expect(blocks).toHaveLength(4);
  const [start, firstFeed, ownEvents, program] = blocks;
  const clone = await freshClone();
  const env = { TIDEMARK_PORT: port, TIDEMARK_URL: `http://127.0.0.1:${port}` };

  const { found: dashboard } = await background(start, clone, env, /Dashboard +(\S+)\n/);
  expect((await fetch(dashboard)).status).toBe(200);

  const { found: result } = await background(firstFeed, clone, env, /^.*?(\{"feed":"regions".*"trend".*)\n/m);
  expect(
    JSON.parse(result)
      .aggregations.region.buckets.map(({ key }) => key)
      .sort(),
  ).toEqual(['ap', 'eu', 'us']);

  expect(await sh(ownEvents, clone, env)).toContain('[{"key":"web-1","doc_count":1},{"key":"web-2","doc_count":1}]');

  writeFileSync(join(clone, 'program.js'), program);
  await background('node program.js', clone, env, /^(eu \d+, us \d+, ap \d+)$/m);
  expect((await fetch(dashboard)).status).toBe(200);
});
