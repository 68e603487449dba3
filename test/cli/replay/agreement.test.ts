import fc from 'fast-check';
import { expect, it } from 'vitest';
import { eventAt, feedOn, overTime, sharedService } from '../../support/feeds.ts';
import { unique } from '../../support/service.ts';
import { ndjson, replayText } from '../support.ts';

const service = sharedService();

const MEASURES = {
  high: { max: { field: 'v' } },
  change: { derivative: { buckets_path: 'high' } },
  trend: { moving_avg: { buckets_path: 'high', window: 3 } },
};
const byHost = (aggs) => ({ host: { terms: { field: 'host' }, aggs } });
const SHAPES = [
  { aggs: byHost(overTime(MEASURES)), path: 'host>time', variables: ['high', 'change', 'trend', '_count'] },
  { aggs: overTime(MEASURES), path: 'time', variables: ['high', 'change', 'trend', '_count'] },
  { aggs: byHost({ high: MEASURES.high }), path: 'host', variables: ['high', '_count'] },
];

const seconds = (most) => fc.nat(most).map((count) => `${count}s`);
const ruleFor = ({ path, variables }) =>
  fc.record(
    {
      selector: fc.record({
        parent_bucket_path: fc.constant(path),
        buckets_path: fc.record({ v: fc.constantFrom(...variables) }),
        script: fc.constantFrom('params.v > 1', 'params.v > 5', 'params.v < 1', 'params.v < 4'),
      }),
      for: seconds(2),
      keep_firing_for: seconds(2),
      no_data: fc.constantFrom('keep', 'fire', 'resolve'),
      resolve_when: fc.constantFrom('params.v < 3', 'params.v > 6'),
    },
    { requiredKeys: ['selector'] },
  );
const feeds = fc.constantFrom(...SHAPES).chain((shape) =>
  fc.record({
    aggs: fc.constant(shape.aggs),
    window: fc.constantFrom('500ms', '1s', '2s'),
    retention: fc.constantFrom('4s', '10s'),
    alerts: fc.record({ a: ruleFor(shape), b: ruleFor(shape) }),
  }),
);
const steps = fc.array(
  fc.record({
    wait: fc.constantFrom(0, 0.3, 0.3, 1, 1, 1, 3, 25),
    host: fc.constantFrom('a', 'b', '__proto__'),
    v: fc.nat(9),
    place: fc.nat(),
  }),
  { minLength: 12, maxLength: 36 },
);

it('a live run, a backfill and a replay of shuffled events give the same transitions', async () => {
  let compared = 0;
  const property = fc.asyncProperty(feeds, steps, async (feed, series) => {
    const [name, topic] = [unique('feed'), unique('topic')];
    const definition = JSON.parse(JSON.stringify(feedOn(topic, feed)));
    let second = 0;
    const events = series.map(({ wait, host, v }) => {
      second += wait;
      return eventAt(second, { host, v });
    });
    const shuffled = [...events.keys()].sort((a, b) => series[a].place - series[b].place).map((i) => events[i]);
    const { alerts, ...replayed } = (await replayText(definition, ndjson(shuffled), { name })).result;

    async function outcome() {
      const { from, closed_until, aggregations } = await service.result(name);
      const { history } = await service.alerts(name);
      await service.ok('DELETE', `/_feeds/${name}`);
      return { from, closed_until, aggregations, history };
    }

    await service.putFeed(name, definition);
    // A last event, in the window after, closes what the end of a file closes.
    const all = [...events, { '@timestamp': replayed.closed_until }];
    for (let i = 0; i < all.length; i += 8) {
      await service.append(topic, all.slice(i, i + 8));
      await service.result(name);
    }
    expect(await outcome()).toEqual({ ...replayed, history: alerts });

    await service.putFeed(name, definition);
    expect(await outcome()).toEqual({ ...replayed, history: alerts });
    compared += alerts.length;
  });
  await fc.assert(property, { seed: 5, numRuns: 15, endOnFailure: true });
  expect(compared).toBeGreaterThan(100);
}, 180_000);
