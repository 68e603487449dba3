const MINUTE = 60_000;
const START = Math.floor(Date.now() / MINUTE - 120) * MINUTE;

export const minute = (count) => START + count * MINUTE;

export const event = (count, service = 'cart', latency_ms = 100) => ({
  '@timestamp': new Date(minute(count)).toISOString(),
  service,
  latency_ms,
});

/** Latency by service and minute. Only events move its time, so an event in one minute closes those before it. */
export const feedOn = (topic) => ({
  topic,
  window: '1m',
  retention: '1h',
  delay: '0s',
  idle_timeout: '1h',
  refresh: '50ms',
  aggs: {
    service: {
      terms: { field: 'service' },
      aggs: {
        time: {
          date_histogram: { field: '@timestamp', fixed_interval: '1m' },
          aggs: { latency: { avg: { field: 'latency_ms' } } },
        },
      },
    },
  },
  alerts: {
    slow: {
      selector: { parent_bucket_path: 'service>time', buckets_path: { ms: 'latency' }, script: 'params.ms > 500' },
    },
  },
});
