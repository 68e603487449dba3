#!lua flags=allow-oom
-- Asks the closer to keep the live view up to date for a while.
-- KEYS  meta
-- ARGV  channel, message, generation, time to live in milliseconds
local stored = redis.call('HMGET', KEYS[1], 'generation', 'live_until')
if stored[1] ~= ARGV[3] then return 0 end

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local before = tonumber(stored[2]) or 0
plan('HSET', KEYS[1], 'live_until', math.max(before, now + ARGV[4]))
if before <= now then plan('PUBLISH', ARGV[1], ARGV[2]) end
return apply()
