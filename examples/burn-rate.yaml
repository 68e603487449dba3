# How fast the error budget of a 99.5% objective is being spent. At a burn rate of 1 it lasts exactly its period.
# The long window shows that the loss matters; the short one that it is still going on, so the alert resolves soon after.
# These windows suit the demo. For a 30-day objective, 1h and 5m with a rate of 14.4 are usual.
# Try it: tidemark serve --demo --feeds examples (payments fails about a minute in).
topic: demo-requests
window: 10s
retention: 30m
query:
  term: { service: payments }
aggs:
  time:
    date_histogram: { field: "@timestamp", fixed_interval: 10s }
    aggs:
      failed:
        filter: { range: { status: { gte: 500 } } }
      # Sums over two minutes and over twenty seconds. `shift: 1` takes in the bucket itself.
      failed_long:
        moving_fn: { buckets_path: failed>_count, window: 12, shift: 1, script: MovingFunctions.sum(values) }
      all_long:
        moving_fn: { buckets_path: _count, window: 12, shift: 1, script: MovingFunctions.sum(values) }
      failed_short:
        moving_fn: { buckets_path: failed>_count, window: 2, shift: 1, script: MovingFunctions.sum(values) }
      all_short:
        moving_fn: { buckets_path: _count, window: 2, shift: 1, script: MovingFunctions.sum(values) }
      burn_long:
        bucket_script:
          buckets_path: { failed: failed_long, all: all_long }
          script: &burn
            source: params.failed / params.all / params.budget
            params: { budget: 0.005 }
      burn_short:
        bucket_script:
          buckets_path: { failed: failed_short, all: all_short }
          script: *burn
alerts:
  burning:
    selector:
      parent_bucket_path: time
      buckets_path: { long_rate: burn_long, short_rate: burn_short }
      script: params.long_rate > 10 && params.short_rate > 10
