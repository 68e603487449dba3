import { describe, expect, it, onTestFinished } from 'vitest';
import { DEMO_FEEDS } from '../../../cli/demo/feeds.ts';
import { scratch, startServe } from '../../support/cli.ts';
import { T0 } from '../../support/feeds.ts';
import { until } from '../../support/wait.ts';
import { demoTraffic, replayText } from '../support.ts';

/** For each alert: its instance, and the seconds after the start between which it fires and resolves. */
const INCIDENTS = {
  services: { keys: { service: 'checkout' }, firing: [20, 30], resolved: [45, 55] },
  errors: { keys: {}, firing: [60, 75], resolved: [90, 110] },
  hosts: { keys: { host: 'web-3' }, firing: [125, 130], resolved: [150, 155] },
};

describe('the demo', () => {
  // The start falls anywhere in a window.
  it.each([0, 1, 2, 3, 4])('fires and resolves each alert once in four minutes (seed %i)', async (seed) => {
    const origin = T0 + seed * 1000;
    const traffic = demoTraffic(origin, -seed, 240 - seed, seed);
    for (const [name, { keys, ...spans }] of Object.entries(INCIDENTS)) {
      const { result, warnings } = await replayText(DEMO_FEEDS[name], traffic);
      const heard = result.alerts.filter(({ state }) => state !== 'pending');
      expect(warnings).toEqual([]);
      expect(heard).toMatchObject([
        { state: 'firing', keys },
        { state: 'resolved', keys },
      ]);
      for (const { state, at } of heard) {
        expect((at - origin) / 1000).toBeGreaterThanOrEqual(spans[state][0]);
        expect((at - origin) / 1000).toBeLessThanOrEqual(spans[state][1]);
      }
    }
  });

  it('starts with history in every feed, beside the examples', async () => {
    const cli = await startServe(['--demo', '--feeds', 'examples', '--data-dir', scratch()]);
    onTestFinished(() => cli.stop());
    const names = [...Object.keys(DEMO_FEEDS), 'error-rate'];
    for (const name of names) await until(async () => (await cli.result(name)).closed_until > Date.now() - 60_000);
    const { feeds } = await cli.ok('GET', '/_feeds');
    expect(feeds).toHaveLength(names.length + 5);
    expect(feeds.flatMap(({ status }) => status.warnings)).toEqual([]);
    expect((await cli.result('overview')).aggregations.requests.value).toBeGreaterThan(50_000);
  }, 120_000);
});
