-- Light rays through a history, whose speeds are interpolated linearly in radius and time.
local sorted = require "ylem.util.sorted"

local rays = {}

local SUBSTEPS = 4 -- between two samples

---@param history ylem.History
---@param index integer of the earlier of two samples
---@param kind "outgoing"|"ingoing"
---@return fun(t: number, r: number): number
local function speed_after(history, index, kind)
  local before, after = history.samples[index], history.samples[index + 1]
  return function(t, r)
    local n, share = sorted.locate(history.r, r)
    local function of(sample) return sample[kind][n] + share * (sample[kind][n + 1] - sample[kind][n]) end
    return of(before) + (t - before.t) / (after.t - before.t) * (of(after) - of(before))
  end
end

---Follows a ray by the midpoint rule, until it leaves the line at either end or the history is over.
---@param history ylem.History
---@param kind "outgoing"|"ingoing"
---@param t number
---@param r number
---@return { t: number[], r: number[] }
function rays.trace(history, kind, t, r)
  local ray, edge = { t = { t }, r = { r } }, history.r[#history.r]
  for index = 1, #history.samples - 1 do
    local speed, dt = speed_after(history, index, kind), (history.samples[index + 1].t - t) / SUBSTEPS
    for _ = 1, dt > 0 and SUBSTEPS or 0 do
      local ahead = r + dt * speed(t + dt / 2, r + dt / 2 * speed(t, r))
      if ahead ~= ahead then return ray end
      local within = math.max(0, math.min(ahead, edge))
      t, r = t + dt * (within == ahead and 1 or (within - r) / (ahead - r)), within
      ray.t[#ray.t + 1], ray.r[#ray.r + 1] = t, r
      if within ~= ahead then return ray end
    end
  end
  return ray
end

return rays
