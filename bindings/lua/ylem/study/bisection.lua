-- ylem.threshold: bisection for the edge between dispersal and collapse.
local check = require "ylem.util.check"
local core = require "ylem.core"
local process = require "ylem.util.process"
local text = require "ylem.util.text"

local OUTCOMES = { [true] = true, [false] = false, horizon = true, dispersal = false }

---@param collapses fun(x: number): any
---@param x number
---@param known string what has been established so far
---@return boolean
local function decide(collapses, x, known)
  local started, was_quiet = core.clock(), process.quiet
  process.quiet = true
  local succeeded, answer = pcall(collapses, x)
  process.quiet = was_quiet
  if not succeeded then
    check.fail("ylem.threshold: the run at %s failed%s: %s", text.number(x), known, tostring(answer))
  end
  local reason = answer
  if type(answer) == "table" then
    reason = answer.reason == "dispersal" and "dispersal" or answer.horizon and "horizon" or answer.reason
  end
  if OUTCOMES[reason] == nil then
    check.fail(
      'ylem.threshold: the run at %s is undecided%s: it gave %s, not true, false, "horizon" or "dispersal". '
        .. "Run it for longer, at a higher resolution, or under another slicing",
      text.number(x),
      known,
      text.value(reason)
    )
  end
  process.inform(
    "%-20s %s (%.1f s)",
    ("%.12g"):format(x),
    OUTCOMES[reason] and "collapses" or "disperses",
    core.clock() - started
  )
  return OUTCOMES[reason]
end

---`collapses` returns true or false; or, more safely, the result of sim:run, which can be undecided.
---@param options { low: number, high: number, tolerance: number, collapses: fun(x: number): boolean|string|ylem.Result }
---@return number low the largest value seen to disperse
---@return number high the smallest seen to collapse
return function(options)
  options = check.options("ylem.threshold", options, {
    low = { check.number, required = true },
    high = { check.number, required = true },
    tolerance = { check.positive, required = true },
    collapses = { check.func, required = true },
  })
  local low, high, collapses = options.low, options.high, options.collapses
  if low >= high then check.fail("ylem.threshold: low = %g must be below high = %g", low, high) end
  if options.tolerance < 1e-15 * math.max(math.abs(low), math.abs(high)) then
    check.fail("ylem.threshold: tolerance = %g is finer than numbers of this size can be", options.tolerance)
  end
  process.inform(
    "threshold search: %d runs",
    2 + math.max(0, math.ceil(math.log(high / options.tolerance - low / options.tolerance, 2)))
  )
  if decide(collapses, low, "") then
    check.fail("ylem.threshold: the ends do not bracket, as low = %g collapses; lower it", low)
  end
  if not decide(collapses, high, "") then
    check.fail("ylem.threshold: the ends do not bracket, as high = %g disperses; raise it", high)
  end
  while high - low > options.tolerance do
    local middle = low / 2 + high / 2
    if decide(collapses, middle, (" (the threshold is between %.12g and %.12g)"):format(low, high)) then
      high = middle
    else
      low = middle
    end
  end
  return low, high
end
