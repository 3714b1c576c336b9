-- Error bars, spacetime diagrams and animations.
local t = require "support"
local ylem = require "ylem"

t.test("error bars widen the axis to hold them, and must match their curve", function()
  local file, curve = t.folder() .. "/a.svg", { x = { 1, 2, 3 }, y = { 1, 2, 3 }, style = "points" }
  local function reaches_40() return t.read(ylem.plot.lines { curves = { curve }, file = file }):find "> ?40<" ~= nil end
  t.equal(reaches_40(), false)
  curve.error = { 0, 0 / 0, 37 }
  t.equal(reaches_40(), true)
  curve.error = { 1, 2 }
  t.fails("2 errors for 3 values", reaches_40)
  curve.error = { 1, 2, -3 }
  t.fails("not negative", reaches_40)
end)
