-- Whether a formula has its grid's symmetry, whatever the fields and the time may become. It is tried on
-- made-up states and on their images: turning the state must turn the result, and do no more.
local check = require "ylem.util.check"
local core = require "ylem.core"
local symmetry = require "ylem.formula.symmetry"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"
local trial = require "ylem.formula.trial"

local covariance = { TRIALS = 96 }

---@class ylem.Leaf a component of a tensor that a formula reads
---@field name string
---@field seed integer tells the tensor from others
---@field rank integer before it is differentiated
---@field indices integer[] its own, and then those of its derivatives

---@class ylem.State made up
---@field seed integer
---@field point number[]
---@field matrix? number[][] what its tensors are turned by
---@field is_isotropic? boolean whether its tensors single out no direction
---@field is_planar? boolean whether nothing varies along y and z

local POSITIVE = { time = true, spacing = true, W = true, E = true, alpha = true }
local VECTORS = { momentum = true, connection_rate = true }
local SPREADS = { 0.5, 2, 6, 25 } -- in e-folds, so that no unit is preferred

---A number in [0, 1) that looks random, and leaves the script's math.random alone.
---@param a integer
---@param b integer
---@return number
local function draw(a, b)
  local n = (a * 7919 + b * 104729 + 12345) % 67108859
  for _ = 1, 3 do n = (n * n + a + 1) % 67108859 end
  return n / 67108859
end

---@param step ylem.Step
---@param own table<string, { first: integer, rank: integer }>
---@return ylem.Leaf
local function describe(step, own)
  if step.name ~= "field" then
    local rank = VECTORS[step.name] and 1 or 0
    local indices = { rank > 0 and step.a or nil }
    return { name = step.name, seed = core.operations[step.name], rank = rank, indices = indices }
  end
  for _, fields in ipairs { core.fields, own } do
    for name, field in pairs(fields) do
      local stored = tensor.INDICES[field.rank][step.a - field.first + 1]
      if stored then
        local indices = { unpack(stored) }
        for _, axis in ipairs { step.b, step.c } do indices[#indices + 1] = axis > 0 and axis or nil end
        return { name = name, seed = 10 + field.first, rank = field.rank, indices = indices }
      end
    end
  end
end

---Values are of any size. Some are close to the formula's constants, where its branches part.
---@param leaf ylem.Leaf
---@param seed integer
---@param constants number[]
---@return number
local function scalar(leaf, seed, constants)
  local function chance(index) return draw(seed, 1000 * leaf.seed + 900 + index) end
  local size = math.exp(SPREADS[seed % #SPREADS + 1] * (2 * chance(1) - 1))
  if #constants > 0 and chance(2) < (leaf.name == "time" and 0.6 or 0.25) then
    size = constants[1 + math.floor(chance(3) * #constants)] * math.exp(2 * (2 * chance(4) - 1) ^ 5)
  end
  return (POSITIVE[leaf.name] or chance(5) < 0.5) and size or -size
end

---A component before the state is turned. Like a true one, it is symmetric in each pair of indices.
---@param leaf ylem.Leaf
---@param indices integer[]
---@param state ylem.State
---@return number
local function component(leaf, indices, state)
  local own, derivatives = 0, 0
  for place, index in ipairs(indices) do
    if place > leaf.rank and index > 1 and state.is_planar then return 0 end
    local weight = index == 3 and 7 or 2 * index - 1 -- 1, 3 and 7 differ from each other and from all their sums
    own, derivatives = own + (place <= leaf.rank and weight or 0), derivatives + (place > leaf.rank and weight or 0)
  end
  local is_diagonal, is_metric = #indices == 2 and indices[1] == indices[2], leaf.name == "gamma" and #indices == 2
  local code = state.is_isotropic and #indices or 15 * own + derivatives
  if state.is_isotropic and not is_diagonal then return 0 end
  local value = 2 * draw(state.seed, 1000 * leaf.seed + code) - 1
  if is_metric then return (is_diagonal and 1 or 0) + value / 4 end
  local spread = SPREADS[state.seed % #SPREADS + 1] * (2 * draw(state.seed, 1000 * leaf.seed + 800 + #indices) - 1)
  return value * math.exp(leaf.name == "v" and -1 - math.abs(spread) or spread)
end

---A component after the state is turned: each index from `place` on is summed against the matrix.
---@param leaf ylem.Leaf
---@param state ylem.State
---@param indices integer[]
---@param place integer
---@return number
local function turned(leaf, state, indices, place)
  if place > #leaf.indices then return component(leaf, indices, state) end
  local total = 0
  for index = 1, 3 do
    local weight = state.matrix[leaf.indices[place]][index]
    indices[place] = index
    if weight ~= 0 then total = total + weight * turned(leaf, state, indices, place + 1) end
  end
  return total
end

---@class ylem.Subject a formula that is on trial
---@field steps ylem.Step[]
---@field leaves table<integer, ylem.Leaf> by node
---@field constants number[] their sizes
---@field has_direction boolean whether it reads anything that a turn changes
---@field reads_spacing boolean

---@param recorded ylem.Recorded
---@param own table<string, { first: integer, rank: integer }>
---@return ylem.Subject
local function prepare(recorded, own)
  local subject = { steps = trial.steps(recorded, true), leaves = {}, constants = {} }
  for _, step in ipairs(subject.steps) do
    if step.name == "constant" then
      if step.value ~= 0 and check.is_finite(step.value) then table.insert(subject.constants, math.abs(step.value)) end
    elseif core.operations[step.name] < core.operations.far then
      local leaf = describe(step, own)
      subject.leaves[step.node] = leaf
      subject.has_direction = subject.has_direction or #leaf.indices > 0 or step.name == "position"
      subject.reads_spacing = subject.reads_spacing or step.name == "spacing"
    end
  end
  return subject
end

---@param subject ylem.Subject
---@param step ylem.Step
---@param state ylem.State
---@return number
local function leaf_value(subject, step, state)
  local leaf = subject.leaves[step.node]
  if step.name == "position" then return state.point[step.a] end
  if #leaf.indices == 0 then return scalar(leaf, state.seed, subject.constants) end
  if state.is_isotropic or not state.matrix then return component(leaf, leaf.indices, state) end
  return turned(leaf, state, {}, 1)
end

---The value of every node in each state. Far values and means are those of isotropic universes, which all share.
---@param subject ylem.Subject
---@param states ylem.State[]
---@return table<integer, number>[]
local function evaluate(subject, states)
  local seed, r = states[1].seed, math.abs(states[1].point[1])
  local all = {
    { seed = seed + 1000, point = { 2 * r, 2 * r, 2 * r }, is_isotropic = true },
    { seed = seed + 2000, point = { r, r, r }, is_isotropic = true },
    { seed = seed + 2000, point = { -r, -r, -r }, is_isotropic = true },
    unpack(states),
  }
  local values = {}
  for index = 1, #all do values[index] = {} end
  for _, step in ipairs(subject.steps) do
    local shared = step.name == "far" and values[1][step.a]
      or step.name == "mean" and (values[2][step.a] + values[3][step.a]) / 2
    for index = 1, #all do
      values[index][step.node] = shared or trial.value(step, values[index]) or leaf_value(subject, step, all[index])
    end
  end
  return { unpack(values, 4) }
end

---Whether the result in the image differs from the turned result by more than rounding can explain.
---@param subject ylem.Subject
---@param outputs integer[]
---@param expected number[]
---@param original table<integer, number>
---@param image table<integer, number>
---@return boolean
local function differs(subject, outputs, expected, original, image)
  local gap, size = 0, 0
  for place, node in ipairs(outputs) do
    size = size + math.abs(expected[place])
    gap = gap + (image[node] == image[node] and math.abs(image[node] - expected[place]) or math.huge)
  end
  if not check.is_finite(size) or gap <= symmetry.TOLERANCE * size then return false end
  local rounding = 0
  for _, values in ipairs { original, image } do
    local errors = trial.errors(subject.steps, values)
    for _, node in ipairs(outputs) do rounding = rounding + errors[node] end
  end
  return gap > 100 * rounding
end

---Two points between which a formula breaks the grid's symmetry, or nothing if it keeps it.
---@param grid ylem.Grid
---@param own table<string, { first: integer, rank: integer }>
---@param rank integer
---@param recorded ylem.Recorded
---@param trials? { first: integer, count: integer } which to make, if not all
---@return number[]? point, number[]? image
function covariance.breach(grid, own, rank, recorded, trials)
  local matrices = symmetry.transformations(grid)
  if #matrices == 0 then return end
  local subject, first = prepare(recorded, own), trials and trials.first or 0
  if rank == 0 and not subject.has_direction then return end
  -- With the cells' widths, a formula speaks of the grid's own axes. Those turn with the point.
  local is_isotropic = subject.reads_spacing and not grid:is_periodic()
  for count = 1, math.min(trials and trials.count or math.huge, covariance.TRIALS) do
    local seed, states = (first + count - 1) % covariance.TRIALS + 1, {}
    local point = symmetry.probe(grid, seed)
    for index = 0, #matrices do
      local matrix = matrices[index]
      states[index + 1] = {
        seed = seed,
        point = matrix and symmetry.image(matrix, point) or point,
        matrix = matrix,
        is_isotropic = is_isotropic,
        is_planar = grid.symmetry == "planar",
      }
    end
    local values, result = evaluate(subject, states), {}
    for place, node in ipairs(recorded.outputs) do result[place] = values[1][node] end
    for index, matrix in ipairs(matrices) do
      local expected = symmetry.transform(matrix, rank, result)
      if differs(subject, recorded.outputs, expected, values[1], values[index + 1]) then
        return point, states[index + 1].point
      end
    end
  end
end

local CURE = {
  spherical = "Write it with u.r and whole vectors, which single out no axis",
  axial = "Write it so that it treats x and y alike",
  octant = "Write it so that no mirror changes it",
  planar = "Write it without u.y, u.z and u.r",
}

---Refuses a formula that breaks the grid's symmetry.
---@param what string
---@param grid ylem.Grid
---@param own table<string, { first: integer, rank: integer }>
---@param rank integer
---@param recorded ylem.Recorded
---@param trials? { first: integer, count: integer }
function covariance.check(what, grid, own, rank, recorded, trials)
  local point, image = covariance.breach(grid, own, rank, recorded, trials)
  if not point then return end
  check.fail(
    '%s does not have the grid\'s symmetry = "%s": it can differ between %s and %s. %s, or use symmetry = "none"',
    what,
    grid.symmetry,
    text.point(point),
    text.point(image),
    CURE[grid.symmetry]
  )
end

return covariance
