#!lua
-- Copies a feed's transitions to the stream of all feeds, leaving out those that were copied before.
-- That stream cannot be written by a close itself, as in a cluster it lies in another slot.
-- KEYS  announced, positions
-- ARGV  channel, message, entries kept, feed, generation, the feed's total of transitions, its latest transitions
-- An entry's id is the stream's birth time and a count, so a reader can tell when it has missed one.
local positions, feed, total = KEYS[2], ARGV[4], tonumber(ARGV[6])
local stored = redis.call('HMGET', positions, 'born', 'count', 'generation:' .. feed, 'total:' .. feed)
local fresh = math.min(#ARGV - 6, total - (stored[3] == ARGV[5] and tonumber(stored[4]) or 0))
if fresh <= 0 then return 0 end

local time = redis.call('TIME')
local born, count = stored[1] or time[1] .. string.format('%06d', time[2]), tonumber(stored[2]) or 0
for i = #ARGV - fresh + 1, #ARGV do
  count = count + 1
  redis.call('XADD', KEYS[1], 'MAXLEN', ARGV[3], born .. '-' .. count, 'feed', feed, 'transition', ARGV[i])
end
redis.call('HSET', positions, 'born', born, 'count', count, 'generation:' .. feed, ARGV[5], 'total:' .. feed, total)
redis.call('PUBLISH', ARGV[1], ARGV[2])
return fresh
