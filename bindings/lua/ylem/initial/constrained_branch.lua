-- Finding a solution on one of two branches. A perturbation of ψ with the amplitude exp(x) solves the Hamiltonian
-- constraint if its source is multiplied by some λ. With x, ln λ rises from −∞, and it may turn and fall again:
-- its first zero is the weak solution, and its second the strong one.
local check = require "ylem.util.check"

local branches = {}

---@alias ylem.Load fun(x: number): number ln λ, or 0 once the slice is solved; it leaves the slice at that amplitude
---@alias ylem.Trial { x: number, y: number }

local LONGEST_STEP = math.log(1.5)
local LARGEST = 3 -- amplitude of ln ψ
local GOLDEN = (3 - math.sqrt(5)) / 2
local NARROWEST = 0.02 -- in x; λ is flat at its top, so this gives it to four digits
local MOST_TRIALS = 60

---@param load ylem.Load
---@param x number
---@return ylem.Trial
local function try(load, x) return { x = x, y = load(x) } end

---@param top ylem.Trial
local function refuse_excess(top)
  check.fail(
    "the Hamiltonian constraint has no solution at uniform K: a slice can hold only about %.3g times this "
      .. "excess of density. Make it lower or narrower, or give psi to solve for K instead",
    math.exp(top.y)
  )
end

---Narrows in on the top between two trials, until λ reaches 1.
---@param load ylem.Load
---@param left ylem.Trial
---@param top ylem.Trial
---@param right ylem.Trial
---@return ylem.Trial above, ylem.Trial below which lies before it
local function search_top(load, left, top, right)
  while top.y < 0 do
    if right.x - left.x < NARROWEST then refuse_excess(top) end
    local is_right = right.x - top.x > top.x - left.x
    local trial = try(load, top.x + GOLDEN * ((is_right and right or left).x - top.x))
    if trial.y > top.y then
      left, top, right = is_right and top or left, trial, is_right and right or top
    else
      left, right = is_right and left or trial, is_right and trial or right
    end
  end
  return top, left
end

---Raises the amplitude until λ reaches 1.
---@param load ylem.Load
---@param here ylem.Trial
---@return ylem.Trial above, ylem.Trial? below which lies before it
local function climb(load, here)
  local step, before = -here.y, nil
  while here.y < 0 do
    if here.x > math.log(LARGEST) then refuse_excess(here) end
    step = math.min(2 * step, LONGEST_STEP)
    local ahead = try(load, here.x + step)
    if ahead.y < here.y then return search_top(load, before or { x = here.x - 2, y = here.y - 2 }, here, ahead) end
    before, here = here, ahead
  end
  return here, before
end

---Goes one way from a trial with λ > 1, until λ has fallen to 1.
---@param load ylem.Load
---@param here ylem.Trial
---@param step number the first
---@return ylem.Trial above, ylem.Trial below
local function descend(load, here, step)
  while true do
    if step > 0 and here.x > math.log(LARGEST) then
      check.fail("these data have no strong branch with |ln ψ| below %g; use the weak one", LARGEST)
    end
    local ahead = try(load, here.x + math.min(step, LONGEST_STEP))
    if ahead.y <= 0 then return here, ahead end
    here, step = ahead, 2 * step
  end
end

---The Illinois form of regula falsi, between trials of opposite signs.
---@param load ylem.Load
---@param old ylem.Trial
---@param new ylem.Trial
local function close_in(load, old, new)
  for _ = 1, MOST_TRIALS do
    local trial = try(load, (old.x * new.y - new.x * old.y) / (new.y - old.y))
    if trial.y == 0 then return end
    old, new = trial.y * new.y < 0 and new or { x = old.x, y = old.y / 2 }, trial
  end
  check.fail("the Hamiltonian constraint did not converge: its source is still off by %.2g of itself", new.y)
end

---Leaves the slice at the solution on a branch.
---@param load ylem.Load
---@param start number an x on the rising side
---@param branch "weak"|"strong"
function branches.find(load, start, branch)
  local above, below = climb(load, try(load, start))
  if branch == "strong" then
    above, below = descend(load, above, LONGEST_STEP)
  elseif above.y == 0 then
    return
  elseif not below then
    above, below = descend(load, above, -2 * above.y)
  end
  close_in(load, below, above)
end

return branches
