#!lua flags=no-writes
-- Reads slices, unless a failover has lost commits that the caller counts on their holding.
-- KEYS  meta, slices
-- ARGV  a counted list of partitions (number, least offset), then the ids of slices
local first = 2 * ARGV[1] + 2
for i = 2, first - 1, 2 do
  if (tonumber(redis.call('HGET', KEYS[1], 'offset:' .. ARGV[i])) or -1) < tonumber(ARGV[i + 1]) then
    return redis.error_reply('FENCED the store has lost writes')
  end
end

local slices = {}
for i = first, #ARGV do slices[#slices + 1] = redis.call('HGET', KEYS[2], ARGV[i]) end
return slices
