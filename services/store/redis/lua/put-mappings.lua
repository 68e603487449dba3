#!lua
-- Replaces a topic's mappings if they are still the ones that the caller read.
-- KEYS  mappings
-- ARGV  topic, expected ('' for none), mappings ('' removes them)
-- Returns 1, or 0 if another write came first.
local stored = redis.call('HGET', KEYS[1], ARGV[1]) or ''
if stored == ARGV[3] then return 1 end
if stored ~= ARGV[2] then return 0 end

if ARGV[3] == '' then
  redis.call('HDEL', KEYS[1], ARGV[1])
else
  redis.call('HSET', KEYS[1], ARGV[1], ARGV[3])
end
return 1
