# Paths that are suddenly far more common among failures than among all requests: the likely cause, not the busiest.
# Try it: tidemark serve --demo --feeds examples (/charges fails about a minute in).
topic: demo-requests
window: 10s
# There is no histogram, so each close judges the whole retention: the last minute.
retention: 1m
# The foreground. The background is every event of the topic in that minute.
query:
  range: { status: { gte: 500 } }
aggs:
  path:
    significant_terms: { field: path, min_doc_count: 10 }
alerts:
  suspect:
    selector:
      parent_bucket_path: path
      buckets_path: { failures: _count }
      script: params.failures >= 15
    # A path that is no longer significant has no bucket.
    no_data: resolve
