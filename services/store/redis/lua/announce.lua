#!lua
-- Copies a feed's transitions to the stream of all feeds, leaving out those that were copied before.
-- That stream cannot be written by a close itself, as in a cluster it lies in another slot.
-- KEYS  announced, positions
-- ARGV  channel, message, entries kept, feed, generation, the feed's total of transitions,
--       '1' if no earlier ones can be had, its latest transitions
-- Returns 0, or how many of the latest it needs if that is more than it was given.
local positions, feed, total = KEYS[2], ARGV[4], tonumber(ARGV[6])
local stored = redis.call('HMGET', positions, 'born', 'count', 'generation:' .. feed, 'total:' .. feed)
local missing, given = total - (stored[3] == ARGV[5] and tonumber(stored[4]) or 0), #ARGV - 7
if missing <= 0 then return 0 end
if missing > given and ARGV[7] ~= '1' then return missing end

-- An entry's id is the stream's birth time and a count. Counts follow the clock, so that those lost in a failover
-- are not given out again, and each entry names the one before, so that a reader can tell when it has missed one.
local time = redis.call('TIME')
local born, count = stored[1] or time[1] .. string.format('%06d', time[2]), tonumber(stored[2]) or 0
local now = time[1] * 100000 + math.floor(time[2] / 10)
for i = #ARGV - math.min(missing, given) + 1, #ARGV do
  local previous = count
  count = math.max(count + 1, now)
  local id = string.format('%s-%.0f', born, count)
  plan('XADD', KEYS[1], 'MAXLEN', ARGV[3], id, 'feed', feed, 'transition', ARGV[i], 'previous', previous)
end
plan('HSET', positions, 'born', born, 'count', count, 'generation:' .. feed, ARGV[5], 'total:' .. feed, total)
plan('PUBLISH', ARGV[1], ARGV[2])
apply()
return 0
