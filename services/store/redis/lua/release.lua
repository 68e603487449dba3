#!lua flags=allow-oom
-- Gives up the lease, so that another closer need not wait for it to run out.
-- KEYS  meta
-- ARGV  channel, message, term
if redis.call('HGET', KEYS[1], 'term') ~= ARGV[3] then return 0 end
plan('HDEL', KEYS[1], 'term', 'term_until')
plan('PUBLISH', ARGV[1], ARGV[2])
return apply()
