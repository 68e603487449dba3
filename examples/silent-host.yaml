# A host that has stopped sending. Quiet periods are empty buckets, so this fires even if the whole topic is silent.
# Try it: tidemark serve --demo --feeds examples (web-3 falls silent two minutes in).
topic: demo-requests
window: 10s
# A host is known for as long as it has an event in the retention. One that stays away is resolved in the end.
retention: 1h
aggs:
  host:
    # `size` must cover all hosts: a silent one is the first to drop out of the top.
    terms: { field: host, size: 100 }
    aggs:
      time:
        date_histogram: { field: "@timestamp", fixed_interval: 10s }
alerts:
  silent:
    selector:
      parent_bucket_path: host>time
      buckets_path: { events: _count }
      script: params.events < 1
    # A restart may take one bucket.
    for: 10s
