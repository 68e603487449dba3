import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { demoTraffic, story } from './cli/support.ts';
import { runCli } from './support/cli.ts';
import { T0 } from './support/feeds.ts';

const FOLDER = join(import.meta.dirname, '../examples');

/** Checkout is slow from second 10 to 45, payments fails from 60 to 90, and web-3 is silent from 120 to 150. */
const traffic = demoTraffic(T0, -80, 200, 1);

const STORIES = {
  'burn-rate.yaml': ['80 firing burning', '110 resolved burning'],
  'error-rate.yaml': ['70 pending failing payments', '80 firing failing payments', '100 resolved failing payments'],
  'significant-errors.yaml': ['70 firing suspect /charges', '150 resolved suspect /charges'],
  'silent-host.yaml': ['130 pending silent web-3', '140 firing silent web-3', '160 resolved silent web-3'],
  'slow-p99.yaml': ['20 pending slow checkout', '30 firing slow checkout', '60 resolved slow checkout'],
  'sudden-drop.yaml': ['130 firing drop web-3', '160 resolved drop web-3'],
};

it.each(readdirSync(FOLDER))("%s fires for its incident in the demo's traffic, and for nothing else", async (file) => {
  const { code, stdout, stderr } = await runCli(['replay', join(FOLDER, file), '-'], { input: traffic });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(story(JSON.parse(stdout).alerts, T0)).toEqual(STORIES[file]);
});
