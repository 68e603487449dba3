import type { Example } from '../example.ts';

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const mean = (values) => (values.length === 0 ? null : total(values) / values.length);
const ascending = (values) => values.toSorted((a, b) => a - b);
const latencies = (events) => ascending(events.flatMap(({ latency }) => latency ?? []));
const places = (events) => events.flatMap(({ place }) => place ?? []);
const distinct = (values) => new Set(values).size;

/** Interpolates at a place, counted from 0, among ascending values. */
function between(values, place) {
  if (values.length === 0) return null;
  const at = Math.min(Math.max(place, 0), values.length - 1);
  return values[Math.floor(at)] + (at % 1) * (values[Math.ceil(at)] - values[Math.floor(at)]);
}

const percentile = (values, percent) => between(values, (values.length * percent) / 100 - 0.5);
const shareUpTo = (values, bound) =>
  values.length === 0 ? null : (100 * values.filter((value) => value <= bound).length) / values.length;

function deviation(values) {
  const median = percentile(values, 50);
  return percentile(ascending(values.map((value) => Math.abs(value - median))), 50);
}

/** Best first by `score`, and newest first where that ties. */
const ranked = (events, score) => events.toSorted((a, b) => score(b) - score(a) || b['@timestamp'] - a['@timestamp']);

const listed = ({ x }) => x.values.map(({ value }) => value);

const exact: Example[] = [
  {
    name: 'min, max, sum, avg and value_count',
    aggs: {
      min: { min: { field: 'latency' } },
      max: { max: { field: 'latency' } },
      sum: { sum: { field: 'latency' } },
      avg: { avg: { field: 'sizes' } },
      count: { value_count: { field: 'sizes' } },
    },
    reference: (events) => ({
      min: { value: latencies(events)[0] ?? null },
      max: { value: latencies(events).at(-1) ?? null },
      sum: { value: total(latencies(events)) },
      avg: { value: mean(events.flatMap(({ sizes }) => sizes)) },
      count: { value: events.flatMap(({ sizes }) => sizes).length },
    }),
  },
  {
    name: 'stats',
    aggs: { x: { stats: { field: 'latency', missing: 0 } } },
    reference(events) {
      const values = ascending(events.map(({ latency = 0 }) => latency));
      const [min = null, max = null] = [values[0], values.at(-1)];
      return { x: { count: values.length, min, max, avg: mean(values), sum: total(values) } };
    },
  },
  {
    name: 'extended_stats',
    aggs: { x: { extended_stats: { field: 'change', sigma: 3 } } },
    read: ({ x }) => [x.variance, x.std_deviation_bounds.upper],
    reference(events) {
      const values = events.map(({ change }) => change);
      const variance = mean(values.map((value) => (value - mean(values)) ** 2));
      return [variance, variance === null ? null : mean(values) + 3 * Math.sqrt(variance)];
    },
  },
  {
    name: 'weighted_avg',
    aggs: { x: { weighted_avg: { value: { field: 'change' }, weight: { field: 'latency', missing: 2 } } } },
    read: ({ x }) => x.value,
    reference: (events) =>
      events.length === 0
        ? null
        : total(events.map(({ change, latency = 2 }) => change * latency)) /
          total(events.map(({ latency = 2 }) => latency)),
  },
  {
    name: 'string_stats',
    aggs: { x: { string_stats: { field: 'service', show_distribution: true } } },
    read: ({ x }) => [x.count, x.max_length, x.avg_length, x.entropy],
    reference(events) {
      const lengths = ascending(events.map(({ service }) => service.length));
      const letters = events.flatMap(({ service }) => [...service]);
      const surprise = (letter) => Math.log2(letters.length / letters.filter((other) => other === letter).length);
      return [events.length, lengths.at(-1) ?? null, mean(lengths), mean(letters.map(surprise)) ?? 0];
    },
  },
  {
    name: 'geo_bounds and geo_centroid',
    aggs: { box: { geo_bounds: { field: 'place', wrap_longitude: false } }, mid: { geo_centroid: { field: 'place' } } },
    tolerance: { absolute: 1e-6 },
    reference(events) {
      const [lats, lons] = ['lat', 'lon'].map((axis) => ascending(places(events).map((place) => place[axis])));
      if (lats.length === 0) return { box: {}, mid: { count: 0 } };
      const bounds = { top_left: { lat: lats.at(-1), lon: lons[0] }, bottom_right: { lat: lats[0], lon: lons.at(-1) } };
      return { box: { bounds }, mid: { location: { lat: mean(lats), lon: mean(lons) }, count: lats.length } };
    },
  },
  {
    name: 'top_hits',
    aggs: { x: { top_hits: { from: 1, size: 4, sort: { status: 'desc' }, _source: ['id'] } } },
    read: ({ x }) => [x.hits.total.value, x.hits.hits.map((hit) => hit._source)],
    reference: (events) => [
      events.length,
      ranked(events, ({ status }) => status)
        .slice(1, 5)
        .map(({ id }) => ({ id })),
    ],
  },
  {
    name: 'top_hits of nested objects',
    aggs: { x: { nested: { path: 'items' }, aggs: { y: { top_hits: { sort: { 'items.sku': 'asc' } } } } } },
    read: ({ x }) => x.y.hits.hits.map((hit) => hit._source),
    reference: (events) =>
      ranked(
        events.flatMap((event) => event.items.map((item) => ({ ...event, item }))),
        ({ item }) => -item.sku.charCodeAt(0),
      )
        .slice(0, 3)
        .map(({ item }) => item),
  },
  {
    name: 'top_metrics',
    aggs: {
      x: { top_metrics: { metrics: [{ field: 'latency' }, { field: 'user' }], sort: { change: 'desc' }, size: 3 } },
    },
    read: ({ x }) => x.top,
    reference: (events) =>
      ranked(events, ({ change }) => change)
        .slice(0, 3)
        .map(({ change, latency = null, user }) => ({ sort: [change], metrics: { latency, user } })),
  },
  {
    name: 'scripted_metric, whose combine and reduce scripts empty their input',
    aggs: {
      x: {
        scripted_metric: {
          init_script: 'state.all = []',
          map_script: 'state.all.add(doc.change.value * params.factor)',
          combine_script: 'def copy = new ArrayList(state.all); state.all.clear(); return copy',
          reduce_script: 'long sum = 0; for (s in states) { for (n in s) { sum += n } s.clear() } return sum',
          params: { factor: 3 },
        },
      },
    },
    read: ({ x }) => x.value,
    reference: (events) => 3 * total(events.map(({ change }) => change)),
  },
];

const smallSketches: Example[] = [
  {
    name: 'percentiles of few values',
    aggs: { x: { percentiles: { field: 'sizes', keyed: false } } },
    read: listed,
    reference: (events) =>
      [1, 5, 25, 50, 75, 95, 99].map((percent) => percentile(ascending(events.flatMap(({ sizes }) => sizes)), percent)),
  },
  {
    name: 'median_absolute_deviation and boxplot of few values',
    aggs: { x: { median_absolute_deviation: { field: 'latency' } }, y: { boxplot: { field: 'latency' } } },
    read: ({ x, y }) => [
      x.value,
      ...[y.min, y.q1, y.q2, y.q3, y.max].map((one) => (typeof one === 'string' ? null : one)),
    ],
    reference(events) {
      const values = latencies(events);
      return [deviation(values), ...[0, 0.25, 0.5, 0.75, 1].map((q) => between(values, q * (values.length - 1)))];
    },
  },
  {
    name: 'cardinality of few values',
    aggs: { x: { cardinality: { field: 'tags' } }, y: { cardinality: { field: 'change' } } },
    read: ({ x, y }) => [x.value, y.value],
    reference: (events) => [distinct(events.flatMap(({ tags }) => tags)), distinct(events.map(({ change }) => change))],
  },
  {
    name: 'HDR percentiles, to their digits',
    aggs: { x: { percentiles: { field: 'latency', percents: [25, 50, 100], keyed: false, hdr: {} } } },
    tolerance: { relative: 1e-3 },
    read: listed,
    reference(events) {
      const values = latencies(events);
      return [0.25, 0.5, 1].map((q) => values[Math.ceil(q * values.length) - 1] ?? null);
    },
  },
  {
    name: 'HDR ranks',
    aggs: { x: { percentile_ranks: { field: 'status', values: [200, 450], keyed: false, hdr: {} } } },
    read: listed,
    reference: (events) =>
      [200, 450].map((bound) =>
        shareUpTo(
          events.map(({ status }) => status),
          bound,
        ),
      ),
  },
];

const largeSketches: Example[] = [
  {
    name: 'percentiles and median_absolute_deviation, within 2%',
    aggs: {
      x: { percentiles: { field: 'latency', percents: [1, 50, 95, 99], keyed: false } },
      y: { median_absolute_deviation: { field: 'latency', compression: 200 } },
    },
    events: 2000,
    tolerance: { relative: 0.02 },
    read: (all) => [...listed(all), all.y.value],
    reference: (events) => [
      ...[1, 50, 95, 99].map((percent) => percentile(latencies(events), percent)),
      deviation(latencies(events)),
    ],
  },
  {
    name: 'percentile_ranks, within half a point',
    aggs: { x: { percentile_ranks: { field: 'latency', values: [3, 30, 500], keyed: false } } },
    events: 2000,
    tolerance: { absolute: 0.5 },
    read: listed,
    reference: (events) => [3, 30, 500].map((bound) => shareUpTo(latencies(events), bound)),
  },
  {
    name: 'cardinality, within three standard errors',
    aggs: { x: { cardinality: { field: 'user', precision_threshold: 500 } } },
    events: 2000,
    tolerance: { relative: (3 * 1.04) / 64 },
    read: ({ x }) => x.value,
    reference: (events) => distinct(events.map(({ user }) => user)),
  },
];

export const examples = [...exact, ...smallSketches, ...largeSketches];
