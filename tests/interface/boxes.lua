-- Making, moving and removing boxes, and what is refused.
local t = require "support"
local ylem = require "ylem"

local function flat(grid, options)
  options = options or {}
  grid.n, grid.length = grid.n or 16, grid.length or 8
  options.grid, options.fluid, options.initial = ylem.grid(grid), false, options.initial or ylem.initial.adm {}
  return ylem.simulation(options)
end

local function spacing_at(sim, ...)
  return sim:at(function(u) return u.spacing[1] end, ...)
end

local function shape(sim)
  local parts = {}
  for level, boxes in ipairs(sim:levels()) do
    for _, box in ipairs(boxes) do
      parts[#parts + 1] = ("%d: %g at %g"):format(level, box.size[1], box.centre[1] + 0)
    end
  end
  return table.concat(parts, ", ")
end

t.test("each box has half the spacing of the one that it lies in, in whatever order they are listed", function()
  local sim = flat { refine = { { centre = { 1, 0, 0 }, size = 2 }, { centre = { 1, 0, 0 }, size = 4 } } }
  t.equal(shape(sim), "1: 4 at 1, 2: 2 at 1")
  for x, spacing in pairs { [1.9] = 0.125, [2.1] = 0.25, [3.1] = 0.5, [-6.1] = 0.125 } do
    t.near(spacing_at(sim, x, 0, 0), spacing, 1e-14)
  end
  t.equal(sim.boxes[1].level, 2)
  t.equal(sim.grid.cells, 3 * 16 ^ 3)
  t.equal(#sim:line("alpha").x, 16 + 8 + 8)
  t.equal(#sim:line("alpha", { through = { 0, 3, 0 } }).x, 16)
  t.equal(#sim:slice("alpha").boxes, 2)
end)

t.test("boxes that meet are merged, also with their own images", function()
  local sim = flat { n = 32, symmetry = "planar" }
  local left, right = sim:refine { centre = { -3, 0, 0 }, size = 1 }, sim:refine { centre = { 1, 0, 0 }, size = 1 }
  t.equal(shape(sim), "1: 1 at -3, 1: 1 at 1")
  right:move { 3.5, 0, 0 }
  t.equal(shape(sim), "1: 2.5 at -3.75")
  left:remove()
  t.equal(shape(sim) .. tostring(left), "1: 1 at 3.5removed box")
  t.fails("has been removed", left.move, left, { 0, 0, 0 })
  t.equal(
    shape(flat { n = 32, symmetry = "octant", refine = { { centre = { -0.75, 2, 2 }, size = 1 } } }),
    "1: 2.5 at 0"
  )
end)

t.test("initial data are evaluated on each level, also in boxes that are made before the first step", function()
  local function spike(x, y, z) return 1 + math.exp(-((x - 1) ^ 2 + y * y + z * z) / 0.02) end
  local function miss(u) return math.abs(u.alpha - spike(u.x, u.y, u.z)) end
  local sim = flat(
    { refine = { { centre = { 1, 0, 0 }, size = 4 } } },
    { initial = ylem.initial.adm { alpha = spike } }
  )
  sim:refine { centre = { 1, 0, 0 }, size = 2 }
  t.below(sim:max(miss), 1e-12)
  local _, site = sim:locate_max "alpha"
  t.near(math.abs(site[1] - 1), 0.0625, 1e-12)
  sim:set("alpha", function(u) return 2 * u.alpha end)
  sim:refine { centre = { 1, 0, 0 }, size = 1 }
  t.below(2, sim:min "alpha" + 0.1)
end)

t.test("a box that does not nest, lies outside or does not fit is refused, and the run is left as it was", function()
  local sim = t.collapse { n = 32, stretch = 1, refine = { { size = 4 }, { size = 2 } } }
  sim:step()
  local before, outer = t.bits(sim), sim.boxes[1]
  for complaint, box in pairs {
    ["does not nest"] = { size = 1.75 },
    ["lies outside the grid"] = { centre = { 5, 0, 0 }, size = 1 },
    ["reaches outside the grid"] = { centre = { 3.9, 0, 0 }, size = 2 },
    ["larger than the grid"] = { size = 9 },
    ["must span 4 at least"] = { size = 0.1 },
    ["inside a box of level 4"] = { size = 1, level = 5 },
    ["did you mean 'centre'?"] = { center = { 0, 0, 0 }, size = 1 },
  } do
    t.fails(complaint, sim.refine, sim, box)
  end
  t.fails("does not nest", outer.remove, outer)
  t.fails("does not nest", outer.move, outer, { size = 2.5 })
  t.fails("use box:move", function() outer.size = 1 end)
  t.fails("with a colon", outer.move, { 1, 0, 0 })
  assert(t.bits(sim) == before and #sim.boxes == 2)
  local nested = {}
  for level = 1, 9 do nested[level] = { size = 8, level = level } end
  t.fails("GB of memory", flat, { refine = nested })
  local large = flat { n = 4, refine = { { size = 8 } } }
  large:step()
  t.fails("GB of memory", function()
    local requests = {}
    for level = 1, 11 do
      requests[level] = { centre = { 0, 0, 0 }, size = { 8, 8, 8 }, level = level, number = level }
    end
    require("ylem.sim.refinement").set_requests("sim:refine", large, requests)
  end)
  t.equal(#large:levels(), 1)
end)

t.test("past the limits on levels, boxes and regions the refusal is clear", function()
  t.fails("from 1 to 30", ylem.grid, { n = 16, length = 8, refine = { { size = 1, level = 31 } } })
  t.fails("from 1 to 30", ylem.refine.follow, { levels = 31 })
  local many = {}
  for index = 1, 257 do many[index] = { centre = { index / 2 - 80, 0, 0 }, size = 0.25 } end
  t.fails("256 boxes at most", ylem.grid, { n = 2560, length = 160, symmetry = "planar", refine = many })
  many[257] = nil
  local sim = flat { n = 2560, length = 160, symmetry = "planar", refine = many }
  sim:step()
  t.equal(#sim:levels()[1], 256)
  t.fails("256 boxes at most", sim.refine, sim, { size = 1 })
  local function speckled(u) return 2 * math.cos(math.pi * u.x / 8) ^ 200 end
  local wide = flat { n = 40000, length = 20000, symmetry = "planar" }
  t.fails("separate regions", ylem.refine.follow { levels = 1, criterion = speckled }, wide)
end)

t.test("elliptic equations on boxes are solved on a spherical grid, and refused on others", function()
  local fields = { f = { rate = 0 } }
  local function exact(u) return math.exp(-8 * u.r ^ 2) end
  local function residual(u) return ylem.laplacian(u.f - exact(u)) - u.f ^ 3 + exact(u) ^ 3 end
  t.converges(function(n)
    local refine = { { size = 4 }, { size = 2 }, { centre = { 0.5, 0, 0 }, size = 0.5 } }
    local sim = flat({ n = n, symmetry = "spherical", refine = refine }, { fields = fields })
    sim:solve("f", residual, { outside = 0 })
    t.fails("is not elliptic", sim.solve, sim, "f", function(u) return (u.r - 1) * ylem.laplacian(u.f) - 1 end)
    return sim:max(function(u) return math.abs(u.f - exact(u)) end)
  end, 32, 64, 3.7, 1e-4)
  local sim = flat({ symmetry = "octant", refine = { { size = 4 } } }, { fields = fields })
  t.fails("except on a spherical grid", sim.solve, sim, "f", residual)
  t.fails("except on a spherical grid", sim.set_slicing, sim, ylem.slicing.constant_mean_curvature())
  local solved = ylem.simulation {
    grid = sim.grid,
    initial = ylem.initial.constrained {
      contrast = function(x, y, z) return 0.01 * math.exp(-x * x - y * y - z * z) end,
    },
  }
  t.contains(solved:run({ to = 0.01 }).doubts[1], "solved on the root level")
end)

t.test("marks and checkpoints keep the boxes, and a failed step leaves every level as it was", function()
  local last = math.huge
  local function slicing(u)
    return -u.alpha * (u.K - u.far.K) * math.sqrt(ylem.where(u.spacing[1] - 0.1, 1, ylem.less(u.t, last) - 0.5))
  end
  local sim, path =
    t.collapse { n = 32, stretch = 1, refine = { { size = 4 } }, slicing = slicing }, t.folder() .. "/state.h5"
  local box = sim:refine { size = 2 }
  sim:step(40)
  local mark, before = sim:mark(), t.bits(sim)
  sim:checkpoint(path)
  box:remove()
  sim:step()
  sim:rewind(mark)
  assert(t.bits(sim) == before and box.level == 2)
  local branch = t.collapse { n = 32, stretch = 1, slicing = slicing }
  branch:restore(path)
  assert(t.bits(branch) == before and #branch.boxes == 2)
  last = sim.t + 0.8 * sim.dt
  t.fails("not finite", sim.step, sim)
  assert(t.bits(sim) == before)
end)
