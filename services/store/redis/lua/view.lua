#!lua flags=no-writes
-- Reads a view's updates, and its checkpoint if asked, at one instant.
-- KEYS  meta, updates, checkpoint
-- ARGV  generation, first serial, '1' for the checkpoint too
-- Returns nil if the generation is gone, else the stream's entries and the checkpoint (serial, body).
if redis.call('HGET', KEYS[1], 'generation') ~= ARGV[1] then return false end
local checkpoint = ARGV[3] == '1' and redis.call('HMGET', KEYS[3], 'serial', 'body') or {}
return { redis.call('XRANGE', KEYS[2], ARGV[2], '+'), checkpoint }
