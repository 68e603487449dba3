#!lua
-- Writes a close with all that it caused: updates, expiry, alert state and notifications. Running it twice is harmless.
-- KEYS  meta, slices, changes, history, instances, notified, outbox,
--       closed updates, closed checkpoint, live updates, live checkpoint
-- ARGV  channel, message, term, serial, closer's record, transitions kept, then counted lists:
--       views (index of the updates key, first serial kept, update serial or '', previous, cursor, message,
--       checkpoint serial or '', body), dropped slices, transitions, and for each table its rows (id, text or '')
local meta, serial = KEYS[1], tonumber(ARGV[4])
local stored = redis.call('HMGET', meta, 'term', 'publication')

-- The fence. A rebuild or a deletion takes the term with it.
if stored[1] ~= ARGV[3] then return redis.error_reply('FENCED the feed has another closer') end
if tonumber(stored[2]) == serial then return 1 end
if (tonumber(stored[2]) or 0) ~= serial - 1 then return redis.error_reply('FENCED an earlier close is missing') end
-- End of the fence.

plan('HSET', meta, 'publication', serial, 'closer', ARGV[5])

local at = 6
local function take()
  at = at + 1
  return ARGV[at]
end
for _ = 1, take() do
  local key, keep_from = tonumber(take()), take()
  local update, previous, cursor, message = take(), take(), take(), take()
  local checkpoint, body = take(), take()
  if update == '' then
    -- A view that starts afresh follows from no earlier update.
    plan('UNLINK', KEYS[key])
  else
    if redis.call('XRANGE', KEYS[key], update, '+', 'COUNT', 1)[1] then
      return redis.error_reply('FENCED the view is past this update')
    end
    plan('XADD', KEYS[key], 'MINID', keep_from, update, 'previous', previous, 'cursor', cursor, 'message', message)
  end
  if checkpoint ~= '' then plan('HSET', KEYS[key + 1], 'serial', checkpoint, 'body', body) end
end
for _ = 1, take() do
  local id = take()
  plan('HDEL', KEYS[2], id)
  plan('ZREM', KEYS[3], id)
end
local transitions = tonumber(take())
for _ = 1, transitions do plan('RPUSH', KEYS[4], take()) end
-- All of this close's stay, so that the next closer can announce them if this one dies first.
if transitions > 0 then plan('LTRIM', KEYS[4], -math.max(tonumber(ARGV[6]), transitions), -1) end
for key = 5, 7 do
  for _ = 1, take() do
    local id, text = take(), take()
    if text == '' then plan('HDEL', KEYS[key], id) else plan('HSET', KEYS[key], id, text) end
  end
end
plan('PUBLISH', ARGV[1], ARGV[2])
return apply()
