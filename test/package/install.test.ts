import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { expect, it } from 'vitest';
import { unique } from '../support/backends.ts';
import { scratch } from '../support/cli.ts';
import { redisUrl } from '../support/servers/shared.ts';
import { httpClient } from '../support/service.ts';
import { until } from '../support/wait.ts';
import { background, freshClone, ROOT, SLOW, sh } from './checkout.ts';

const PROGRAM = `
import { connect, type Result } from 'tidemark/client';
const client = connect(process.argv[2]);
client.feed('overview').subscribe((result: Result) => {
  if (result.closed_until === null) return;
  console.log(Object.keys(result.aggregations).join());
  client.close();
});`;

/** With its state in Redis, so that the Lua scripts are run too. */
async function expectWorkingInstall(source) {
  const folder = scratch({ 'package.json': '{"type":"module"}' });
  await sh(`npm install --no-audit --no-fund '${source}'`, folder);
  const command = 'node_modules/.bin/tidemark';
  expect(await sh(`${command} --version`, folder)).toBe(
    `${JSON.parse(readFileSync(join(ROOT, 'package.json'))).version}\n`,
  );

  const { found: url } = await background(`${command} serve --demo --port 0`, folder, {
    TIDEMARK_REDIS: redisUrl(),
    TIDEMARK_PREFIX: unique(),
  });
  const { call, result } = httpClient(url);
  await until(async () => (await result('overview')).aggregations.requests.value > 0, { timeoutMs: 120_000 });
  expect((await call('GET', '/ui/')).text).toContain('app.js');
  expect((await call('GET', '/ui/app.js')).status).toBe(200);

  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  await sh(
    `${ROOT}/node_modules/.bin/tsc --strict --module nodenext --types node --typeRoots ${ROOT}/node_modules/@types program.ts`,
    folder,
  );
  expect(await sh(`node program.js ${url}`, folder)).toContain('requests');
}

it('a tarball from npm pack is clean under publint, and runs the demo where it is installed', SLOW, async () => {
  const clone = await freshClone();
  const tarball = join(clone, (await sh('npm pack --silent', clone)).trim().split('\n').at(-1));
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    level: 'warning',
  });
  expect(messages).toEqual([]);
  await expectWorkingInstall(tarball);
});

it('an install from a git URL runs the demo', SLOW, async () => {
  await expectWorkingInstall(`git+file://${await freshClone()}`);
});
