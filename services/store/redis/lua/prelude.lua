-- Put after the first line of each script that calls `plan`.
-- Redis keeps what a script wrote before an error. So writes are planned, each checked for what could refuse it,
-- and only then applied. Lack of memory is no such cause: under `#!lua`, that refuses a script before it starts.
local TYPES = { HSET = 'hash', HDEL = 'hash', ZADD = 'zset', ZREM = 'zset', RPUSH = 'list', LTRIM = 'list', XADD = 'stream' }
local planned, checked = {}, {}

local function plan(command, key, ...)
  if not checked[command .. key] then
    checked[command .. key] = true
    if not redis.acl_check_cmd(command, key, ...) then
      error(redis.error_reply('NOPERM this user may not ' .. command .. ' ' .. key))
    end
    local found = TYPES[command] and redis.call('TYPE', key).ok or 'none'
    if found ~= 'none' and found ~= TYPES[command] then
      error(redis.error_reply('WRONGTYPE ' .. key .. ' holds a ' .. found .. ', not a ' .. TYPES[command]))
    end
  end
  planned[#planned + 1] = { command, key, ... }
end

local function apply()
  for _, write in ipairs(planned) do redis.call(unpack(write)) end
  return 1
end
