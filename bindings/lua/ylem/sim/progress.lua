-- Telling the user how a run is going: one live line on a terminal, plain lines in a log.
local core = require "ylem.core"
local doubts = require "ylem.sim.doubts"
local engine = require "ylem.sim.engine"
local process = require "ylem.util.process"
local refinement = require "ylem.sim.refinement"
local text = require "ylem.util.text"

---@class ylem.Progress
local Progress = {}
Progress.__index = Progress

local REFRESH, LONGEST_SILENCE = 0.2, 60

---@param sim ylem.Simulation
---@param to number
---@param is_shown boolean
---@return ylem.Progress
function Progress.new(sim, to, is_shown)
  local now, width = core.clock(), core.terminal_size(2)
  local due = is_shown and not process.quiet and now + (width and REFRESH or 1) or math.huge
  return setmetatable(
    { sim = sim, to = to, width = width, started = now, due = due, steps = sim.steps, repairs = sim.repairs },
    Progress
  )
end

---In a universe the steps grow with the scale factor, a ∝ (t + t₀)^power.
---@return number
function Progress:steps_left()
  local sim = self.sim
  local power = sim.fluid and engine.config(sim).dt == 0 and 2 / (3 + 3 * sim.fluid.w) or 0
  local age = sim.t + math.max(power, 1e-9)
  return age / sim.dt * (((self.to - sim.t) / age + 1) ^ (1 - power) - 1) / (1 - power)
end

---@param seconds number since the start
---@return string
function Progress:line(seconds)
  local sim = self.sim
  local per_step = seconds / (sim.steps - self.steps)
  local is_bounded = self.to < math.huge
  local parts =
    { ("t = %.4g"):format(sim.t) .. (is_bounded and (" of %g"):format(self.to) or ""), ("step %d"):format(sim.steps) }
  parts[#parts + 1] = is_bounded and ("about %s left"):format(text.duration(per_step * self:steps_left())) or nil
  local grid = refinement.grid(sim)
  local finest = grid.extents[#grid.extents]
  parts[#parts + 1] = finest and ("%d cells, to level %d"):format(grid.cells, finest.level)
    or ("%.3g million cells/s"):format(grid.cells / per_step / 1e6)
  return table.concat(parts, ", ")
end

---After each step.
function Progress:update()
  local now = core.clock()
  if now < self.due or self.sim.steps <= self.steps then return end
  local seconds = now - self.started
  if self.width then
    process.status(self:line(seconds):sub(1, self.width - 1))
  else
    process.inform("%s", self:line(seconds))
  end
  self.due = now + (self.width and REFRESH or math.min(seconds, LONGEST_SILENCE))
end

---Repairs are reported even in a quiet run.
function Progress:finish()
  local sim = self.sim
  process.status ""
  if sim.repairs <= self.repairs then return end
  local function report(count)
    return ("the fluid was repaired %d times, last at t = %.4g and %s"):format(
      count,
      sim.last_repair.t,
      text.point(sim.last_repair)
    )
  end
  process.warn("%s", report(sim.repairs - self.repairs))
  doubts.raise(sim, "repairs", report(sim.repairs), true)
end

return Progress
