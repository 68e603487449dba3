#!lua
-- Makes the caller the owner of a partition, which fences the one before.
-- KEYS  meta, partitions
-- ARGV  generation, partition, epoch
-- Returns the partition's record and the closer's, each nil if there is none.
local meta, partition = KEYS[1], ARGV[2]
if redis.call('HGET', meta, 'generation') ~= ARGV[1] then return redis.error_reply('FENCED the feed was rebuilt or deleted') end

redis.call('HSET', meta, 'epoch:' .. partition, ARGV[3], 'commit:' .. partition, 0)
return { redis.call('HGET', KEYS[2], partition), redis.call('HGET', meta, 'closer') }
