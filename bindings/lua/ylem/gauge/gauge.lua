-- A gauge: a slicing, a shift and any fields of their own. With the matter parts, they are recorded together for the engine.
local check = require "ylem.util.check"
local core = require "ylem.core"
local covariance = require "ylem.formula.covariance"
local elliptic = require "ylem.gauge.elliptic"
local equation = require "ylem.formula.equation"
local limits = require "ylem.gauge.limits"
local record = require "ylem.formula.record"
local shifts = require "ylem.gauge.shift"
local slicings = require "ylem.gauge.slicing"
local spell = require "ylem.formula.spell"
local stress = require "ylem.formula.stress"
local symbol = require "ylem.formula.symbol"
local tensor = require "ylem.formula.tensor"
local text = require "ylem.util.text"
local variables = require "ylem.formula.variables"

---@alias ylem.FieldSpec { rate: ylem.Formula, vector?: boolean, initial?: ylem.Formula }
---@alias ylem.Fields table<string, ylem.FieldSpec|function>
---@alias ylem.SlicingSpec { rate?: function, lapse?: function, equation?: function, outside?: number, fields?: ylem.Fields, name?: string }
---@alias ylem.ShiftSpec { rate?: function, fields?: ylem.Fields, name?: string }

---@class ylem.GaugeRecord: ylem.Recorded what the engine takes; the outputs are the own fields' rates, then any stress
---@field has_stress? boolean
---@field totals? { node: integer, source: string }[]
---@field own { name: string, vector: boolean }[]
---@field lapse_rate? integer
---@field lapse? integer
---@field equation? ylem.Equation for the lapse
---@field shift_rate integer[]

---@class ylem.Gauge
---@field slicing ylem.SlicingSpec
---@field shift ylem.ShiftSpec
---@field extra ylem.Fields the simulation's own
---@field fields table<string, ylem.FieldSpec> all of them
---@field own { name: string, vector: boolean }[]
local Gauge = {}
Gauge.__index = Gauge

---Functions from the floors above that make a slicing or a shift, and may be given uncalled.
---@type table<function, true>
Gauge.makers = {}

local MOST_COMPONENTS, LONGEST_NAME = 32, 31
local SHARED = { rate = { check.func }, fields = { check.table, default = {} }, name = { check.string } }

---@param what "slicing"|"shift"
---@param given any
---@param shipped table<string, function>
---@return table
local function as_spec(what, given, shipped)
  for _, constructor in pairs(shipped) do
    if rawequal(given, constructor) then given = constructor() end
  end
  if given and Gauge.makers[given] then given = given() end
  if type(given) == "function" then given = { rate = given } end
  if type(given) ~= "table" then
    check.fail("%s must be a function(u) or one from ylem.%s, not %s", what, what, text.value(given))
  end
  local schema = { rate = SHARED.rate, fields = SHARED.fields, name = SHARED.name }
  if what == "slicing" then
    schema.lapse, schema.equation, schema.outside = { check.func }, { check.func }, { check.positive }
  end
  local spec = check.options(what, given, schema)
  local forms = (spec.rate and 1 or 0) + (spec.lapse and 1 or 0) + (spec.equation and 1 or 0)
  if what == "slicing" and forms ~= 1 then
    check.fail "a slicing needs either `rate` or `lapse` or `equation`, and only one"
  elseif spec.outside and not spec.equation then
    check.fail "a slicing takes `outside` only with an `equation`"
  elseif forms == 0 and spec.name ~= "zero" then
    check.fail "a shift needs a `rate`; for none, use ylem.shift.zero()"
  end
  return spec
end

---@param all table<string, ylem.FieldSpec>
---@param declared ylem.Fields
local function add_fields(all, declared)
  for name, field in pairs(declared) do
    if type(name) ~= "string" or not name:find "^[%a_][%w_]*$" or #name > LONGEST_NAME or name:find "_[xyz][xyz]?$" then
      check.fail(
        "%s cannot name a field: use up to %d letters, digits and _, and no ending like _x",
        text.value(name),
        LONGEST_NAME
      )
    elseif all[name] or variables.is_reserved(name) then
      check.fail("there is already a field named '%s'", name)
    end
    all[name] = check.options("the field " .. name, type(field) == "function" and { rate = field } or field, {
      rate = { record.kind, required = true },
      vector = { check.boolean, default = false },
      initial = { record.kind },
    })
  end
end

---Numbers the own fields as the engine does.
---@param own { name: string, vector: boolean }[]
---@return table<string, { first: integer, rank: integer }>
function Gauge.number_fields(own)
  local numbered, first = {}, core.first_own_field
  for _, field in ipairs(own) do
    numbered[field.name] = { first = first, rank = field.vector and 1 or 0 }
    first = first + (field.vector and 3 or 1)
  end
  if first > core.first_own_field + MOST_COMPONENTS then
    check.fail("the fields of the gauge, the matter and the script can have %d components at most", MOST_COMPONENTS)
  end
  return numbered
end

---@param slicing ylem.SlicingSpec|function
---@param shift ylem.ShiftSpec|function
---@param extra ylem.Fields
---@param base { symmetry: string, w: number, matter?: ylem.Part[] }
---@return ylem.Gauge
function Gauge.new(slicing, shift, extra, base)
  local gauge = {
    slicing = as_spec("slicing", slicing, slicings),
    shift = as_spec("shift", shift, shifts),
    extra = extra,
    fields = {},
    own = {},
  }
  for _, declared in ipairs { gauge.slicing.fields, gauge.shift.fields, extra } do
    add_fields(gauge.fields, declared)
  end
  for _, part in ipairs(base.matter or {}) do add_fields(gauge.fields, part.fields) end
  for index, name in ipairs(text.keys(gauge.fields)) do
    if gauge.slicing.equation and variables.is_built_in(name) then
      check.fail("an elliptic slicing may need the built-in '%s'; give your field another name", name)
    end
    gauge.own[index] = { name = name, vector = gauge.fields[name].vector }
  end
  gauge.setting = { symmetry = base.symmetry, w = base.w, own = Gauge.number_fields(gauge.own) }
  gauge.setting.matter = base.matter
  return setmetatable(gauge, Gauge)
end

---Calls the user's functions.
---@param u table
---@return { rate?: ylem.Value, lapse?: ylem.Value, shift: ylem.Value[], own: ylem.Rate[] }
function Gauge:evaluate(u)
  local function components(what, rank, formula)
    return formula and record.components(what, rank, formula, u, self.setting) or {}
  end
  local values = {
    rate = components("the slicing", 0, self.slicing.rate)[1],
    lapse = components("the lapse", 0, self.slicing.lapse)[1],
    shift = components("the shift", 1, self.shift.rate),
    own = {},
  }
  for _, field in ipairs(self.own) do
    local rank = field.vector and 1 or 0
    local symbols = tensor.flatten(rank, u[field.name])
    for place, rate in ipairs(components("the rate of " .. field.name, rank, self.fields[field.name].rate)) do
      values.own[#values.own + 1] = { field = symbols[place], rate = rate, name = field.name }
    end
  end
  return values
end

---@param own ylem.Rate[]
---@param matter? ylem.Part[]
---@return ylem.Rate[] those of the matter's fields
local function matter_rates(own, matter)
  local rates = {}
  for _, part in ipairs(matter or {}) do
    for _, entry in ipairs(own) do rates[#rates + 1] = part.fields[entry.name] and entry or nil end
  end
  return rates
end

---@param result ylem.GaugeRecord
---@param u table
---@param values table from Gauge:evaluate
---@param matter? ylem.Part[]
local function add_limits(result, u, values, matter)
  local rates = { unpack(values.own) }
  rates[#rates + 1] = values.rate and { field = u.alpha, rate = values.rate }
  for i, rate in ipairs(values.shift) do rates[#rates + 1] = { field = u.beta[i], rate = rate } end
  result.lapse_stiffness = symbol.node(limits.lapse_stiffness(u, values.rate, values.lapse))
  result.shift_stiffness = symbol.node(limits.shift_stiffness(u, values.shift, values.own))
  result.relaxation =
    symbol.node(limits.larger(limits.relaxation(u, rates), limits.oscillation(matter_rates(values.own, matter))))
end

---Whether two records give the same rates. The limits come after those in the graph, and follow from them.
---@param a ylem.GaugeRecord
---@param b? ylem.GaugeRecord
---@return boolean
function Gauge.same(a, b)
  if not b or a.size ~= b.size or a.roots ~= b.roots then return false end
  for index = 1, a.size do
    if a.nodes[index] ~= b.nodes[index] then return false end
  end
  return true
end

---Whether two records differ only in constants, none of which has become zero or ceased to be.
---@param a ylem.GaugeRecord
---@param b ylem.GaugeRecord
---@return boolean
function Gauge.same_form(a, b)
  if a.size ~= b.size or a.roots ~= b.roots then return false end
  for index = 1, a.size do
    local first, second = a.nodes[index], b.nodes[index]
    if first ~= second and (index % 5 > 0 or first == 0 or second == 0) then return false end
  end
  return true
end

---@param u table
---@return ylem.Value
function Gauge:residual(u)
  local components = record.components("the slicing's equation", 0, self.slicing.equation, u, self.setting)
  return components[1]
end

---The slicing's residual, and a text that tells it from others in the same graph. A shipped one cannot change, and
---takes longer to record than a small grid takes to step, so its name stands for it.
---@param u table
---@return ylem.Value?, string
function Gauge:identify_equation(u)
  local given, outside = self.slicing.equation, self.slicing.outside or 1
  if not given then return nil, "" end
  for name, shipped in pairs(elliptic) do
    if given == shipped then return nil, (" %s %.17g"):format(name, outside) end
  end
  local residual = self:residual(u)
  return residual, (" = %d %.17g"):format(symbol.node(residual), outside)
end

---@param u table
---@param residual? ylem.Value if it is recorded already
---@return ylem.Equation
function Gauge:linearise(u, residual)
  local what, outside = "the slicing's equation" .. record.origin(self.slicing.equation), self.slicing.outside or 1
  return equation.linearise(what, { residual or self:residual(u) }, core.fields.alpha, self.setting.symmetry, outside)
end

---Records the gauge with the present values of the Lua variables that it uses. This happens before
---every step, so if nothing has changed it returns `previous` and spares the calculus.
---@param previous? ylem.GaugeRecord
---@return ylem.GaugeRecord
function Gauge:record(previous)
  local _, recorded = symbol.recording(function(graph)
    local u, node = variables.new(self.setting), symbol.node
    local values = self:evaluate(u)
    local result = { nodes = graph.nodes, own = self.own, outputs = {}, shift_rate = { 0, 0, 0 } }
    result.lapse_rate, result.lapse = values.rate and node(values.rate), values.lapse and node(values.lapse)
    local residual, key = self:identify_equation(u)
    for i, rate in ipairs(values.shift) do result.shift_rate[i] = node(rate) end
    for index, entry in ipairs(values.own) do result.outputs[index] = node(entry.rate) end
    for _, value in ipairs(stress.components(u, self.setting)) do table.insert(result.outputs, node(value)) end
    result.has_stress = self.setting.matter and true
    result.size = #graph.nodes
    result.roots = ("%d %d %s %s%s"):format(
      result.lapse_rate or 0,
      result.lapse or 0,
      table.concat(result.shift_rate, " "),
      table.concat(result.outputs, " "),
      key
    )
    if Gauge.same(result, previous) then return previous end
    add_limits(result, u, values, self.setting.matter)
    result.equation = self.slicing.equation and self:linearise(u, residual)
    result.totals = graph.totals
    return result
  end)
  return recorded
end

---Refuses a record with a rate, or a lapse, that breaks the grid's symmetry.
---@param recorded ylem.GaugeRecord
---@param grid ylem.Grid
---@param trials? { first: integer, count: integer } which to make, if not all
function Gauge:check_rates(recorded, grid, trials)
  local own = self.setting.own
  local function check_part(what, rank, outputs)
    covariance.check(what, grid, own, rank, { nodes = recorded.nodes, outputs = outputs }, trials)
  end
  check_part("the slicing" .. record.origin(self.slicing.rate or self.slicing.lapse or self.slicing.equation), 0, {
    recorded.lapse_rate or recorded.lapse or recorded.equation.written[1],
  })
  if self.shift.rate then check_part("the shift" .. record.origin(self.shift.rate), 1, recorded.shift_rate) end
  for _, field in ipairs(self.own) do
    local first, rank = own[field.name].first - core.first_own_field + 1, own[field.name].rank
    local what = "the rate of " .. field.name .. record.origin(self.fields[field.name].rate)
    check_part(what, rank, { unpack(recorded.outputs, first, first + 2 * rank) })
  end
  for _, part in ipairs(recorded.has_stress and stress.TENSORS or {}) do
    local first = #recorded.outputs - 10 + part.first
    local outputs = { unpack(recorded.outputs, first, first + #tensor.INDICES[part.rank] - 1) }
    check_part("the matter's " .. part.name, part.rank, outputs)
  end
end

---Refuses initial values that break the grid's symmetry, but for fields that already have values.
---@param grid ylem.Grid
---@param existing table<string, any>
function Gauge:check_initial_values(grid, existing)
  for _, field in ipairs(self.own) do
    local initial, rank = self.fields[field.name].initial, field.vector and 1 or 0
    if initial and not existing[field.name] then
      local what = "the initial value of " .. field.name
      local function components(u) return record.components(what, rank, initial, u, self.setting) end
      local recorded = record.values(self.setting, components)
      covariance.check(what .. record.origin(initial), grid, self.setting.own, rank, recorded)
    end
  end
end

---@param recorded ylem.GaugeRecord
---@param source fun(roots: integer[]): string
---@return string
local function describe_slicing(recorded, source)
  if recorded.lapse then return ("{ lapse = %s }"):format(source { recorded.lapse }) end
  if not recorded.equation then return source { recorded.lapse_rate } end
  return ("{ equation = %s, outside = %s }"):format(
    source(recorded.equation.written),
    text.number(recorded.equation.outside)
  )
end

---A record as Lua source.
---@param recorded ylem.GaugeRecord
---@return { slicing: string, shift: string, fields?: table<string, string> }
function Gauge.describe(recorded)
  local own = Gauge.number_fields(recorded.own)
  local function source(roots) return spell(recorded.nodes, roots, own, recorded.totals) end
  local description = {
    slicing = describe_slicing(recorded, source),
    shift = recorded.shift_rate[1] > 0 and source(recorded.shift_rate) or "ylem.shift.zero()",
    fields = #recorded.own > 0 and {} or nil,
  }
  for name, field in pairs(own) do
    local first = field.first - core.first_own_field + 1
    description.fields[name] = source { unpack(recorded.outputs, first, first + 2 * field.rank) }
  end
  return description
end

return Gauge
