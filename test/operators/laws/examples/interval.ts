import { START } from '../events.ts';
import type { Example } from '../example.ts';

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const changeOf = (events) => sum(events.map(({ change }) => change));
const change = { change: { sum: { field: 'change' } } };
const floor = (value, step, offset = 0) => Math.floor((value - offset) / step) * step + offset;
const counts = ({ x }) => x.buckets.map((bucket) => [bucket.key, bucket.doc_count]);
const withChange = ({ x }) => x.buckets.map((bucket) => [bucket.key, bucket.doc_count, bucket.change.value]);

/** Each key from the least to the greatest, with its events. */
function series(events, keysOf, step, bounds = []) {
  const all = [...events.flatMap(keysOf), ...bounds];
  const buckets = [];
  for (let key = Math.min(...all); key <= Math.max(...all); key += step) {
    buckets.push([key, events.filter((event) => keysOf(event).includes(key))]);
  }
  return buckets;
}

const byTime = (events, step, offset) => series(events, (event) => [floor(event['@timestamp'], step, offset)], step);
const tally = (buckets) => buckets.map(([key, inside]) => [key, inside.length, changeOf(inside)]);

function autoBuckets(events, target) {
  const seconds = byTime(events, 1000);
  const units = seconds.length <= 30 * target ? seconds : byTime(events, 60_000);
  const multiple = [1, 5, 10, 30].find((one) => units.length <= one * target);
  return units.flatMap(([key], i) =>
    i % multiple === 0 ? [[key, units.slice(i, i + multiple).flatMap(([, inside]) => inside)]] : [],
  );
}

function kilometres({ lat, lon }) {
  const [phi, lambda] = [lat, lon].map((degrees) => (degrees * Math.PI) / 180);
  return 6371.0087714 * Math.acos(Math.cos(phi) * Math.cos(lambda));
}

export const examples: Example[] = [
  {
    name: 'date_histogram',
    aggs: { x: { date_histogram: { field: '@timestamp', fixed_interval: '25s', offset: '+7s' }, aggs: change } },
    read: withChange,
    reference: (events) => tally(byTime(events, 25_000, 7000)),
  },
  {
    name: 'date_histogram by count, with a least count',
    aggs: {
      x: {
        date_histogram: {
          field: '@timestamp',
          calendar_interval: 'minute',
          time_zone: 'Asia/Kathmandu',
          min_doc_count: 2,
          order: { _count: 'desc' },
        },
      },
    },
    read: counts,
    reference: (events) =>
      byTime(events, 60_000)
        .map(([key, inside]) => [key, inside.length])
        .filter(([, count]) => count >= 2)
        .sort((a, b) => b[1] - a[1]),
  },
  {
    name: 'rate',
    aggs: {
      x: {
        date_histogram: { field: '@timestamp', fixed_interval: '2m' },
        aggs: { events: { rate: { unit: 'second' } }, change: { rate: { field: 'change', unit: 'hour' } } },
      },
    },
    read: ({ x }) => x.buckets.map((bucket) => [bucket.events.value, bucket.change.value]),
    reference: (events) => byTime(events, 120_000).map(([, inside]) => [inside.length / 120, changeOf(inside) * 30]),
  },
  {
    name: 'histogram of several values, with bounds',
    aggs: { x: { histogram: { field: 'sizes', interval: 3, extended_bounds: { min: -3, max: 3 } }, aggs: change } },
    read: withChange,
    reference: (events) => tally(series(events, ({ sizes }) => sizes.map((size) => floor(size, 3)), 3, [-3, 3])),
  },
  ...[4, 20].map((buckets) => ({
    name: `auto_date_histogram of ${buckets}`,
    aggs: { x: { auto_date_histogram: { field: '@timestamp', buckets }, aggs: change } },
    read: withChange,
    reference: (events) => tally(autoBuckets(events, buckets)),
  })),
  {
    name: 'variable_width_histogram with a bucket for each value',
    aggs: { x: { variable_width_histogram: { field: 'status', buckets: 3 }, aggs: change } },
    read: withChange,
    reference: (events) => tally(series(events, ({ status }) => [status], 4).filter(([, inside]) => inside.length > 0)),
  },
  {
    name: 'variable_width_histogram with more values than cells',
    aggs: { x: { variable_width_histogram: { field: 'change', buckets: 3, shard_size: 12 }, aggs: change } },
    read: ({ x: { buckets } }) => [
      sum(buckets.map((bucket) => bucket.doc_count)),
      sum(buckets.map((bucket) => bucket.change.value)),
      Math.round(sum(buckets.map((bucket) => bucket.key * bucket.doc_count))) + 0,
    ],
    reference: (events) => [events.length, changeOf(events), changeOf(events)],
  },
  {
    name: 'range',
    aggs: { x: { range: { field: 'sizes', ranges: [{ from: 2, to: 7, key: 'middle' }, { to: 4 }] }, aggs: change } },
    read: withChange,
    reference: (events) =>
      tally([
        ['*-4.0', events.filter(({ sizes }) => sizes.some((size) => size < 4))],
        ['middle', events.filter(({ sizes }) => sizes.some((size) => size >= 2 && size < 7))],
      ]),
  },
  {
    name: 'date_range',
    aggs: { x: { date_range: { field: '@timestamp', ranges: [{ from: '2024-03-01||+4m' }] } } },
    read: counts,
    reference: (events) => [
      ['2024-03-01T00:04:00.000Z-*', events.filter((event) => event['@timestamp'] >= START + 240_000).length],
    ],
  },
  {
    name: 'ip_range',
    aggs: { x: { ip_range: { field: 'client', ranges: [{ mask: '10.0.2.0/23' }] } } },
    read: counts,
    reference: (events) => [['10.0.2.0/23', events.filter(({ client }) => /^10\.0\.[23]\./.test(client)).length]],
  },
  {
    name: 'geo_distance',
    aggs: { x: { geo_distance: { field: 'place', origin: [0, 0], unit: 'km', ranges: [{ to: 9000 }] } } },
    read: counts,
    reference: (events) => [['*-9000.0', events.filter(({ place }) => place && kilometres(place) < 9000).length]],
  },
  {
    name: 'composite',
    aggs: {
      x: {
        composite: {
          size: 3,
          sources: [
            { size: { terms: { field: 'sizes', missing_bucket: true } } },
            { change: { histogram: { field: 'change', interval: 50, order: 'desc' } } },
          ],
          after: { size: null, change: 0 },
        },
        aggs: change,
      },
    },
    read: withChange,
    reference: (events) =>
      tally(
        [null, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
          .flatMap((size) => [0, -50].map((change) => ({ size, change })))
          .slice(1)
          .map((key) => [
            key,
            events.filter(
              ({ sizes, change }) =>
                (key.size === null ? sizes.length === 0 : sizes.includes(key.size)) && floor(change, 50) === key.change,
            ),
          ])
          .filter(([, inside]) => inside.length > 0)
          .slice(0, 3),
      ),
  },
];
