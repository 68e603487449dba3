#!lua
-- Stores a feed's record if the stored revision is the one that the caller read.
-- KEYS  meta, then every key that belongs to one generation
-- ARGV  expected revision ('' for none), revision, generation, record
-- Returns 1, or 0 if another write came first.
local meta = KEYS[1]
local stored = redis.call('HMGET', meta, 'revision', 'generation', 'deliveries')
if stored[1] == ARGV[2] then return 1 end
if (stored[1] or '') ~= ARGV[1] then return 0 end

if stored[2] ~= ARGV[3] then
  plan('UNLINK', unpack(KEYS))
  if stored[3] then plan('HSET', meta, 'deliveries', stored[3]) end
end
plan('HSET', meta, 'revision', ARGV[2], 'generation', ARGV[3], 'record', ARGV[4])
return apply()
