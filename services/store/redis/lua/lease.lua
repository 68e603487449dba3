#!lua flags=allow-oom
-- Takes or renews the closer's lease, by Redis's clock.
-- KEYS  meta
-- ARGV  generation, term, time to live in milliseconds
-- Returns 1, or 0 while another term holds it.
local stored = redis.call('HMGET', KEYS[1], 'generation', 'term', 'term_until')
if stored[1] ~= ARGV[1] then return redis.error_reply('FENCED the feed was rebuilt or deleted') end

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if stored[2] and stored[2] ~= ARGV[2] and tonumber(stored[3]) > now then return 0 end
redis.call('HSET', KEYS[1], 'term', ARGV[2], 'term_until', now + ARGV[3])
return 1
