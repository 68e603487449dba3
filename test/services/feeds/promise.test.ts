import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { compile, received } from '../../support/engine.ts';
import { eventAt, feedOn, overTime, sharedService } from '../../support/feeds.ts';
import { BACKENDS, unique } from '../../support/service.ts';
import { until } from '../../support/wait.ts';

const inner = {
  v: { stats: { field: 'v' } },
  users: { cardinality: { field: 'v' } },
  change: { derivative: { buckets_path: 'v.sum' } },
  trend: { moving_avg: { buckets_path: '_count', window: 3 } },
};
const busy = { bucket_selector: { buckets_path: { n: '_count' }, script: 'params.n > 0' } };
const aggs = {
  host: { terms: { field: 'host', size: 2 }, aggs: overTime(inner) },
  wide: {
    date_histogram: { field: '@timestamp', fixed_interval: '2500ms', keyed: true },
    aggs: { busy, host: { terms: { field: 'host' } } },
  },
  top: { max: { field: 'v' } },
};

/** Each event is a step in time, which may be back, from the one before. */
const batches = fc.array(
  fc.array(
    fc.record({ step: fc.integer({ min: -40, max: 50 }), host: fc.constantFrom('a', 'b', 'c/d'), v: fc.nat(9) }),
    { minLength: 1, maxLength: 8 },
  ),
  { minLength: 3, maxLength: 8 },
);

/** Applies what a socket is sent, with an implementation of RFC 6902 that is not ours. */
function subscriber(url, feed, view) {
  const follower = { copy: undefined, kinds: [], socket: undefined };
  follower.connect = () => {
    follower.socket?.terminate();
    const socket = new WebSocket(`${url.replace('http', 'ws')}/_stream`);
    follower.socket = socket.on('error', () => {});
    socket.on('open', () =>
      socket.send(JSON.stringify({ type: 'subscribe', feed, view, after: follower.copy?.cursor })),
    );
    socket.on('message', (data) => {
      if (socket !== follower.socket) return;
      const { type, patch, ...rest } = JSON.parse(data);
      follower.kinds.push(type);
      follower.copy =
        type === 'delta'
          ? { ...rest, aggregations: jsonPatch.applyPatch(follower.copy.aggregations, patch, true).newDocument }
          : rest;
    });
  };
  follower.connect();
  return follower;
}

/** What one pass over the events of a range gives. */
function searched(events, from, until) {
  const { plan, collect } = compile({ aggs }, { timeField: '@timestamp' });
  const inRange = events.filter((event) => event['@timestamp'] >= from && event['@timestamp'] < until);
  return received(plan.finalise(collect(inRange), { range: { from, until } }));
}

describe.each(BACKENDS)('the one promise, %s', (backend) => {
  const tidemark = sharedService({ backend });

  it('a snapshot and its deltas equal the result route, which equals a search over the same range', async () => {
    const property = fc.asyncProperty(batches, async (given) => {
      const name = unique();
      await tidemark.service.log.createTopic(name, 1);
      await tidemark.putFeed(name, feedOn(name, { retention: '6s', delay: '500ms', aggs }));
      const followers = {
        closed: subscriber(tidemark.url, name, 'closed'),
        live: subscriber(tidemark.url, name, 'live'),
      };
      const events = [];
      let second = 0;
      for (const [round, batch] of given.entries()) {
        for (const { step, ...rest } of batch) {
          second += step / 10;
          events.push(eventAt(second, rest));
        }
        await tidemark.append(name, events.slice(-batch.length));
        const newest = Math.max(...events.map((event) => event['@timestamp']));
        for (const [view, follower] of Object.entries(followers)) {
          if (round % 2 === 1) follower.connect();
          const result = await tidemark.result(name, view);
          await until(() => follower.copy?.cursor === result.cursor);
          expect(follower.copy).toEqual(result);
          expect(result.aggregations).toEqual(
            searched(events, result.from, view === 'live' ? newest + 1 : result.closed_until),
          );
        }
      }
      for (const { socket, kinds } of Object.values(followers)) {
        socket.terminate();
        expect(kinds.lastIndexOf('snapshot')).toBe(0);
      }
      await tidemark.ok('DELETE', `/_feeds/${name}`);
    });
    await fc.assert(property, { seed: 3, numRuns: backend === 'kafka' ? 6 : 25, endOnFailure: true });
  });
});
