-- Sends one request over and over, checks every response, and prints the counts as JSON.
-- Arguments: the most requests to send, the expected body, the method, and the body if any.
local threads = {}
local limit, expected
answered, wrong = 0, 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  limit, expected = tonumber(args[1]), args[2]
  wrk.method, wrk.body = args[3], args[4]
end

function response(status, _, body)
  answered = answered + 1
  if status ~= 200 or body ~= expected then wrong = wrong + 1 end
  if answered >= limit then wrk.thread:stop() end
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do failed = failed + thread:get("wrong") end
  io.write(string.format('{"requests":%d,"failed":%d}\n', summary.requests, failed))
end
