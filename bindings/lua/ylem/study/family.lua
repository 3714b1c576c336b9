-- A family of profiles by amplitude, and what can be told of it without a run.
local check = require "ylem.util.check"
local profiles = require "ylem.profile.profile"
local text = require "ylem.util.text"

---@class ylem.Family
---@field at fun(amplitude: number): ylem.Profile
local Family = {}
Family.__index = Family

local OCTAVES = 60 -- either side of 1, in which a first amplitude is sought

---@param given fun(amplitude: number): any
---@return ylem.Family
function Family.new(given)
  local function at(amplitude)
    local profile = given(amplitude)
    if profiles.kind.accepts(profile) then return profile end
    check.fail("ylem.study.threshold: `profile` must return %s, not %s", profiles.kind.expected, text.value(profile))
  end
  return setmetatable({ at = at }, Family)
end

---|r ζ′| at r_m, which sets the compaction. Infinite where the family has no profile.
---@param amplitude number
---@return number
function Family:strength(amplitude)
  local is_made, profile = pcall(self.at, amplitude)
  return is_made and select(2, profiles.extent(profile)) or math.huge
end

---The first amplitude, coming from small ones, whose strength is about that at which Gaussians collapse.
---@param w number
---@return number
function Family:guess(w)
  local wanted, below = math.min(0.7, 0.55 * (3 * w) ^ 0.55), 1
  for _ = 1, OCTAVES do
    if self:strength(below) < wanted / 2 then break end
    below = below / 4
  end
  self.at(below) -- so that a family with no profile at all raises its own error
  if self:strength(below) >= wanted / 2 then return 1 end
  local above = below
  for _ = 1, OCTAVES do
    below, above = above, 2 * above
    if self:strength(above) >= wanted then break end
  end
  if self:strength(above) < wanted then return 1 end
  for _ = 1, 6 do
    local middle = (below + above) / 2
    if self:strength(middle) < wanted then
      below = middle
    else
      above = middle
    end
  end
  return below
end

---The change of amplitude that would change the strength by its own size.
---@param amplitude number
---@param width number a step that is known to matter
---@return number
function Family:scale(amplitude, width)
  local here, lower = self:strength(amplitude), self:strength(amplitude - width)
  local scale = math.abs(here * width / (here - lower))
  return check.is_finite(scale) and scale > 0 and math.min(scale, 10 * (math.abs(amplitude) + width))
    or math.abs(amplitude) + width
end

---Amplitudes in a range that are worth a run, since their strength is out of order with the threshold's.
---@param range number[]
---@param threshold number
---@return number[]
function Family:suspects(range, threshold)
  local level, worst = self:strength(threshold), {}
  for index = 0, 24 do
    local amplitude = range[1] + (range[2] - range[1]) * index / 24
    local side, strength = amplitude > threshold and 1 or 2, self:strength(amplitude)
    local excess = (side == 1 and -1 or 1) * (strength / level - 1)
    if strength < math.huge and excess > (worst[side] and worst[side].excess or 0.05) then
      worst[side] = { amplitude = amplitude, excess = excess }
    end
  end
  local amplitudes = {}
  for side = 1, 2 do amplitudes[#amplitudes + 1] = worst[side] and worst[side].amplitude end
  return amplitudes
end

return Family
