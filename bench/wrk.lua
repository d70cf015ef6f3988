-- Sets the method and the body. It has no hook for requests or responses, so no Lua runs under load.
function init(args)
  wrk.method, wrk.body = args[1], args[2]
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout + errors.status
  io.write(string.format('{"requests":%d,"failed":%d}\n', summary.requests, failed))
end
