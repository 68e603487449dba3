#!lua
-- Writes a partition's changed windows, offset and progress together. Running it twice is harmless.
-- KEYS  meta, partitions, slices, changes, rejected, expired
-- ARGV  channel, message, partition, epoch, serial, expected offset ('' for none), offset, record, events kept,
--       then three counted lists: slices (id, state), rejected events, expired events
-- Offsets stay strings: Lua would round them to 14 digits.
local meta, partition, serial = KEYS[1], ARGV[3], tonumber(ARGV[5])
local stored = redis.call('HMGET', meta, 'epoch:' .. partition, 'commit:' .. partition, 'offset:' .. partition, 'version')

-- The fence. A rebuild or a deletion takes the epoch with it.
if stored[1] ~= ARGV[4] then return redis.error_reply('FENCED the partition has another owner') end
if tonumber(stored[2]) == serial then return 1 end
if tonumber(stored[2]) ~= serial - 1 or (stored[3] or '') ~= ARGV[6] then
  return redis.error_reply('FENCED the stored offset is not the expected one')
end
-- End of the fence.

-- Versions follow the clock, so that those lost in a failover are not given out again.
local time = redis.call('TIME')
local version = math.max((tonumber(stored[4]) or 0) + 1, time[1] * 1000 + math.floor(time[2] / 1000))
plan('HSET', meta, 'commit:' .. partition, serial, 'offset:' .. partition, ARGV[7], 'version', version)
plan('HSET', KEYS[2], partition, ARGV[8])

local at = 9
local function take()
  at = at + 1
  return ARGV[at]
end
for _ = 1, take() do
  local id = take()
  plan('HSET', KEYS[3], id, take())
  plan('ZADD', KEYS[4], version, id)
end
for list = 5, 6 do
  local count = tonumber(take())
  for _ = 1, count do plan('RPUSH', KEYS[list], take()) end
  if count > 0 then plan('LTRIM', KEYS[list], -ARGV[9], -1) end
end
plan('PUBLISH', ARGV[1], ARGV[2])
return apply()
