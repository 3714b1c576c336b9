-- ylem.profile.random_peak: a Gaussian random field in the periodic box, made to peak at the origin.
local bit = require "bit"
local check = require "ylem.util.check"
local profile = require "ylem.profile.profile"
local summits = require "ylem.profile.summits"
local tensor = require "ylem.formula.tensor"

local MOST_PEAKS = 8 -- that are looked for, highest first
local MOST_WAVES = 48 -- across the box, along each axis

---A number in (0, 1) that depends on its arguments alone, so that each wave keeps its amplitude
---whatever the grid and the other waves.
---@param ... integer
---@return number
local function uniform(...)
  local bits = 0ULL
  for index = 1, select("#", ...) do
    bits = (bits + 1 + (select(index, ...) + 2 ^ 20)) * 0x9e3779b97f4a7c15ULL
    bits = bit.bxor(bits, bit.rshift(bits, 32)) * 0xd6e8feb86659fd93ULL
    bits = bit.bxor(bits, bit.rshift(bits, 32))
  end
  return (tonumber(bit.rshift(bits, 12)) + 0.5) / 2 ^ 52
end

---@alias ylem.Wave { n: integer, k: number[], variance: number, cos: number, sin: number }

---@param options table
---@param k number
---@return number
local function power_at(options, k)
  local power = options.spectrum(k)
  if not check.is_finite(power) or power < 0 then
    check.fail("the spectrum must be a number ≥ 0, but is %s at k = %.4g", tostring(power), k)
  end
  return power
end

---One of each pair ±k that fits the box, with random amplitudes of the spectrum's variance.
---@param options table
---@param scale number
---@param grid ylem.Grid
---@return ylem.Wave[]
local function draw_waves(options, scale, grid)
  local unit, reach, waves = {}, {}, {}
  for axis = 1, 3 do
    unit[axis] = 2 * math.pi / grid.length[axis]
    reach[axis] = math.floor(options.k_max / scale / unit[axis])
    if reach[axis] > MOST_WAVES then
      check.fail("k_max puts %d waves across the box; the limit is %d", reach[axis], MOST_WAVES)
    end
  end
  for l = 0, reach[1] do
    for m = l == 0 and 0 or -reach[2], reach[2] do
      for n = l == 0 and m == 0 and 1 or -reach[3], reach[3] do
        local k = { l * unit[1], m * unit[2], n * unit[3] }
        local size = math.sqrt(k[1] ^ 2 + k[2] ^ 2 + k[3] ^ 2)
        local power = size * scale <= options.k_max and power_at(options, size * scale) or 0
        local variance = power * unit[1] * unit[2] * unit[3] / (2 * math.pi * size ^ 3)
        local radius = math.sqrt(-2 * variance * math.log(uniform(options.seed, l, m, n, 1)))
        local phase = 2 * math.pi * uniform(options.seed, l, m, n, 2)
        waves[#waves + 1] = power > 0
            and { n = l, k = k, variance = variance, cos = radius * math.cos(phase), sin = radius * math.sin(phase) }
          or nil
      end
    end
  end
  if #waves == 0 then check.fail "no wave of the spectrum fits the box: raise k_max or length" end
  return waves
end

---Adds the likeliest correction that gives ζ = height and ∇ζ = 0 at the origin (Hoffman and Ribak).
---The four conditions are uncorrelated, so each can be met on its own.
---@param waves ylem.Wave[]
---@param height number
local function constrain(waves, height)
  for axis = 0, 3 do
    local part, value, spread = axis == 0 and "cos" or "sin", 0, 0
    for _, wave in ipairs(waves) do
      local weight = wave.k[axis] or 1
      value, spread = value + weight * wave[part], spread + weight ^ 2 * wave.variance
    end
    local shortfall = spread > 0 and ((axis == 0 and height or 0) - value) / spread or 0
    for _, wave in ipairs(waves) do
      wave[part] = wave[part] + shortfall * (wave.k[axis] or 1) * wave.variance
    end
  end
end

---Along one row, for each wave number in x: the cosine and sine parts of ζ, ∂y, ∂z, ∂yy, ∂yz, ∂zz.
---@param waves ylem.Wave[]
---@param y number
---@param z number
---@return { kx: number, [integer]: number }[]
local function sum_row(waves, y, z)
  local row, last = {}, nil
  for _, wave in ipairs(waves) do
    if wave.n ~= last then
      row[#row + 1], last = { kx = wave.k[1], 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }, wave.n
    end
    local sums = row[#row]
    local ky, kz = wave.k[2], wave.k[3]
    local c, s = math.cos(ky * y + kz * z), math.sin(ky * y + kz * z)
    local a, b = wave.cos * c + wave.sin * s, wave.sin * c - wave.cos * s
    sums[1], sums[2] = sums[1] + a, sums[2] + b
    sums[3], sums[4] = sums[3] + ky * b, sums[4] - ky * a
    sums[5], sums[6] = sums[5] + kz * b, sums[6] - kz * a
    sums[7], sums[8] = sums[7] - ky * ky * a, sums[8] - ky * ky * b
    sums[9], sums[10] = sums[9] - ky * kz * a, sums[10] - ky * kz * b
    sums[11], sums[12] = sums[11] - kz * kz * a, sums[12] - kz * kz * b
  end
  return row
end

---@param waves ylem.Wave[]
---@return ylem.Jet
local function jet_of(waves)
  local row, row_y, row_z
  return function(x, y, z)
    if y ~= row_y or z ~= row_z then
      row, row_y, row_z = sum_row(waves, y, z), y, z
    end
    local value, dx, dy, dz, xx, xy, xz, yy, yz, zz = 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
    for _, w in ipairs(row) do
      local k = w.kx
      local c, s = math.cos(k * x), math.sin(k * x)
      value, dx, xx = value + w[1] * c + w[2] * s, dx + k * (w[2] * c - w[1] * s), xx - k * k * (w[1] * c + w[2] * s)
      dy, xy = dy + w[3] * c + w[4] * s, xy + k * (w[4] * c - w[3] * s)
      dz, xz = dz + w[5] * c + w[6] * s, xz + k * (w[6] * c - w[5] * s)
      yy, yz, zz = yy + w[7] * c + w[8] * s, yz + w[9] * c + w[10] * s, zz + w[11] * c + w[12] * s
    end
    return value, dx, dy, dz, xx, xy, xz, yy, yz, zz
  end
end

---Σ amplitude sin(kr)/kr
---@param sizes number[]
---@param amplitudes number[]
---@return ylem.Curve
local function sinc_series(sizes, amplitudes)
  return function(r)
    local value, slope, curvature = 0, 0, 0
    for index, k in ipairs(sizes) do
      local x = math.max(k * r, 1e-3)
      local sinc = math.sin(x) / x
      local d = (math.cos(x) - sinc) / x
      local a = amplitudes[index]
      value, slope, curvature =
        value + a * sinc, slope + a * k * d * k * r / x, curvature - a * k * k * (sinc + 2 * d / x)
    end
    return value, slope, curvature
  end
end

---The mean shape of such peaks: the height times the correlation function.
---@param options table
---@return ylem.Curve
local function typical_peak(options)
  local sizes, amplitudes, total = {}, {}, 0
  for index = 1, 256 do
    sizes[index] = options.k_max * (index - 0.5) / 256
    amplitudes[index] = power_at(options, sizes[index]) / sizes[index]
    total = total + amplitudes[index]
  end
  if total == 0 then check.fail "ylem.profile.random_peak: the spectrum is zero up to k_max" end
  for index = 1, 256 do amplitudes[index] = amplitudes[index] * options.height / total end
  return sinc_series(sizes, amplitudes)
end

---The average of the waves over spheres about a point.
---@param waves ylem.Wave[]
---@param centre number[]
---@return ylem.Curve
local function average_about(waves, centre)
  local sizes, amplitudes, places = {}, {}, {}
  for _, wave in ipairs(waves) do
    local k = wave.k
    local size = math.sqrt(k[1] ^ 2 + k[2] ^ 2 + k[3] ^ 2)
    local phase = k[1] * centre[1] + k[2] * centre[2] + k[3] * centre[3]
    local place = places[size] or #sizes + 1
    places[size], sizes[place] = place, size
    amplitudes[place] = (amplitudes[place] or 0) + wave.cos * math.cos(phase) + wave.sin * math.sin(phase)
  end
  return sinc_series(sizes, amplitudes)
end

---The summit near a seed, by Newton's method, which takes far fewer sums over the waves than climbing.
---@param jet ylem.Jet
---@param seed ylem.Seed
---@param size number
---@param grid ylem.Grid
---@return ylem.Seed
local function summit_near(jet, seed, size, grid)
  local point = seed.centre
  for _ = 1, 12 do
    local _, dx, dy, dz, xx, xy, xz, yy, yz, zz = jet(unpack(point))
    local adjugate = tensor.adjugate { { xx, xy, xz }, { xy, yy, yz }, { xz, yz, zz } }
    local determinant = xx * adjugate[1][1] + xy * adjugate[1][2] + xz * adjugate[1][3]
    if xx >= 0 or adjugate[3][3] <= 0 or determinant >= 0 then break end
    local step = tensor.build(1, function(i)
      return (adjugate[i][1] * dx + adjugate[i][2] * dy + adjugate[i][3] * dz) / determinant
    end)
    local length = math.sqrt(step[1] ^ 2 + step[2] ^ 2 + step[3] ^ 2)
    if length > 2 * size then break end
    point = { grid:wrap(point[1] - step[1], point[2] - step[2], point[3] - step[3]) }
    if length < 1e-6 * size then return { centre = point, size = size, is_summit = true } end
  end
  return { centre = seed.centre, size = size }
end

---@param options { spectrum: (fun(k: number): number), k_max: number, height: number, seed: integer }
---@return ylem.Profile
return function(options)
  options = check.options("ylem.profile.random_peak", options, {
    spectrum = { check.func, required = true },
    k_max = { check.positive, required = true },
    height = { check.number, required = true },
    seed = { check.integer(0, 2 ^ 31 - 1), required = true },
  })
  local last = {}
  local function waves_for(scale, grid)
    if last.scale ~= scale or last.grid ~= grid then
      last = { scale = scale, grid = grid, waves = draw_waves(options, scale, grid) }
      constrain(last.waves, options.height)
    end
    return last.waves
  end
  local function seeds(scale, grid)
    local size, jet = 2 * scale / options.k_max, jet_of(waves_for(scale, grid))
    local points = 2 * math.min(16, math.ceil(math.max(unpack(grid.length)) / size / 1.5))
    local result = { summit_near(jet, { centre = { 0, 0, 0 } }, size, grid) }
    for index, seed in ipairs((summits.on_lattice(jet, grid, points))) do
      if index > MOST_PEAKS or seed.height < math.abs(options.height) / 2 then break end
      result[#result + 1] = summit_near(jet, seed, size, grid)
    end
    return result
  end
  return profile.new {
    centre = { 0, 0, 0 },
    curve = typical_peak(options),
    range = { 0.5 / options.k_max, 100 / options.k_max },
    seeds = seeds,
    average = function(scale, grid, centre) return average_about(waves_for(scale, grid), centre) end,
    build = function(scale, grid) return jet_of(waves_for(scale, grid)) end,
  }
end
