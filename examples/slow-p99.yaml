# Each service's 99th percentile against its own recent past, so that no service needs a threshold of its own.
# Try it: tidemark serve --demo --feeds examples (checkout slows down within the first minute).
topic: demo-requests
window: 10s
retention: 30m
aggs:
  service:
    terms: { field: service, size: 50 }
    aggs:
      time:
        date_histogram: { field: "@timestamp", fixed_interval: 10s }
        aggs:
          latency:
            percentiles: { field: latency_ms, percents: [99] }
          # The mean of the five minutes before each bucket. A long window keeps an incident from becoming the norm.
          usual:
            moving_avg: { buckets_path: "latency[99]", window: 30, model: simple }
alerts:
  slow:
    selector:
      parent_bucket_path: service>time
      buckets_path: { p99: "latency[99]", usual: usual }
      script: params.p99 > 2.5 * params.usual
    # A percentile of a few hundred requests jumps now and then.
    for: 10s
    resolve_when: params.p99 < 1.5 * params.usual
