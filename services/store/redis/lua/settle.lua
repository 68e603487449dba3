#!lua flags=allow-oom
-- Takes notifications out of the outbox, and records how delivery is going.
-- KEYS  meta, outbox
-- ARGV  term, deliveries, ids of rows
if redis.call('HGET', KEYS[1], 'term') ~= ARGV[1] then return redis.error_reply('FENCED the feed has another closer') end

plan('HSET', KEYS[1], 'deliveries', ARGV[2])
for i = 3, #ARGV do plan('HDEL', KEYS[2], ARGV[i]) end
return apply()
