#!lua flags=no-writes
-- Reads, at one instant, how far a feed's partitions and its closer have come.
-- KEYS  meta, partitions, changes
-- ARGV  generation, the version after which to list changed slices ('' for no list)
-- Returns nil if the generation is gone, else the partitions (number, record, ...), the closer's record,
-- the deliveries, the term, the version, 1 if the live view is wanted, and the changed slices.
local stored = redis.call('HMGET', KEYS[1], 'generation', 'closer', 'deliveries', 'term', 'version', 'live_until')
if stored[1] ~= ARGV[1] then return false end

local time = redis.call('TIME')
local live = (tonumber(stored[6]) or 0) > time[1] * 1000 + time[2] / 1000
local changed = ARGV[2] == '' and {} or redis.call('ZRANGEBYSCORE', KEYS[3], '(' .. ARGV[2], '+inf')
return { redis.call('HGETALL', KEYS[2]), stored[2], stored[3], stored[4], stored[5], live and 1 or 0, changed }
