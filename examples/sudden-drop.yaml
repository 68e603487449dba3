# A host's traffic falls by more than half from one bucket to the next, as when a load balancer drops it.
# Try it: tidemark serve --demo --feeds examples (web-3 falls silent two minutes in).
topic: demo-requests
window: 10s
retention: 30m
aggs:
  host:
    terms: { field: host, size: 100 }
    aggs:
      time:
        date_histogram: { field: "@timestamp", fixed_interval: 10s }
        aggs:
          change:
            # Without a gap policy an empty bucket has no derivative, and a drop to nothing would be missed.
            derivative: { buckets_path: _count, gap_policy: insert_zeros }
alerts:
  drop:
    selector:
      parent_bucket_path: host>time
      buckets_path: { change: change, now: _count }
      gap_policy: keep_values
      # The count before is now - change. A small one says nothing.
      script: def before = params.now - params.change; return before >= 100 && params.now < before / 2
    # The derivative is back at zero one bucket later, while the traffic is still gone: wait for it to return.
    resolve_when: params.now >= 100
