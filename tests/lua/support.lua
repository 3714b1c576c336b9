-- What the Lua tests share: registering, asserting, scratch files, and running the program.
local core = require "ylem.core"
local process = require "ylem.util.process"
local ylem = require "ylem"

local support = { tests = {} }

support.root = core.real_path(debug.getinfo(1, "S").source:match "^@(.*)support%.lua$" .. "../..")
support.program = os.getenv "YLEM" or support.root .. "/build/ylem"

function support.test(name, body) table.insert(support.tests, { name = name, body = body }) end

-- Runs only under tests/run --full.
function support.slow(name, body) table.insert(support.tests, { name = name, body = body, is_slow = true }) end

-- Shows a measured figure beside the test's line, for docs/validation.md.
function support.note(format, ...) print("     " .. format:format(...)) end

function support.equal(actual, expected)
  if actual ~= expected then error(("expected %s, got %s"):format(tostring(expected), tostring(actual)), 2) end
end

-- Written so that a NaN fails.
function support.below(value, bound)
  if value < bound then return end
  error(("expected below %.10g, got %.10g"):format(bound, value), 2)
end

function support.near(actual, expected, tolerance)
  if math.abs(actual - expected) <= tolerance then return end
  error(("expected %.10g ± %.3g, got %.10g"):format(expected, tolerance, actual), 2)
end

function support.contains(text, part)
  if not text:find(part, 1, true) then error(("expected '%s' in:\n%s"):format(part, text), 2) end
end

-- The error must say `part`, and name the line of the test that made the mistake.
function support.fails(part, body, ...)
  local passed, message = pcall(body, ...)
  if passed then error(("expected the error '%s'"):format(part), 2) end
  if not message:find(part, 1, true) or not message:find "^[^\n]-tests/[%w_/]+%.lua:%d+: " then
    error(("expected a located error with '%s', got: %s"):format(part, message), 2)
  end
end

-- Returns what `body` warned of, a line for each warning, and then its result.
function support.warnings(body, ...)
  local warn, warnings = process.warn, {}
  function process.warn(format, ...) warnings[#warnings + 1] = format:format(...) end
  local succeeded, result = pcall(body, ...)
  process.warn = warn
  if not succeeded then error(result, 0) end
  return table.concat(warnings, "\n"), result
end

-- Measures error_at(coarse) and error_at(fine), and asserts the order and the finer error.
function support.converges(error_at, coarse, fine, least_order, largest_error)
  local errors = { error_at(coarse), (error_at(fine)) }
  local order = math.log(errors[1] / errors[2]) / math.log(fine / coarse)
  support.note("error %.2e at %g, %.2e at %g: order %.2f", errors[1], coarse, errors[2], fine, order)
  if order >= least_order and errors[2] < largest_error then return end
  error(("expected order ≥ %g and an error below %g"):format(least_order, largest_error), 2)
end

function support.quote(word) return "'" .. word:gsub("'", [['\'']]) .. "'" end

-- Returns all that a command printed, and its exit status.
function support.shell(command)
  local pipe = assert(io.popen(('{ %s\n} 2>&1; echo "status $?"'):format(command)))
  local output, status = pipe:read("*a"):match "^(.*)status (%d+)\n$"
  pipe:close()
  return output, tonumber(status)
end

function support.succeeds(command)
  local output, status = support.shell(command)
  if status ~= 0 then error(("%s\nended with status %d:\n%s"):format(command, status, output), 2) end
  return output
end

local home, count = nil, 0

-- A new empty folder.
function support.folder()
  home, count = home or support.succeeds("mktemp -d"):gsub("\n", ""), count + 1
  assert(core.make_folder(home .. "/" .. count))
  return home .. "/" .. count
end

function support.clean_up() return home and support.succeeds("rm -rf " .. support.quote(home)) end

function support.write(path, contents)
  local file = assert(io.open(path, "wb"))
  assert(file:write(contents))
  assert(file:close())
  return path
end

function support.read(path)
  local file = assert(io.open(path, "rb"))
  return file:read "*a", nil, file:close()
end

-- A command that runs the program in a folder.
function support.command(folder, arguments, launcher)
  return ("cd %s && %s %s %s"):format(support.quote(folder), launcher or "", support.quote(support.program), arguments)
end

-- A new folder with run.lua in it, whose first line is `local ylem = require "ylem"`.
function support.script(source)
  local folder = support.folder()
  support.write(folder .. "/run.lua", 'local ylem = require "ylem"\n' .. source)
  return folder
end

-- Debian's h5py, yt and ParaView belong to the system's Python.
function support.python(name, ...)
  local words = { "/usr/bin/python3", support.quote(support.root .. "/tests/python/" .. name) }
  for _, word in ipairs { ... } do words[#words + 1] = support.quote(word) end
  return support.succeeds(table.concat(words, " "))
end

-- A Gaussian at horizon crossing. The grid's and the profile's options are given beside the simulation's.
function support.collapse(given)
  local options, grid = {}, { n = 64, length = 8, symmetry = "spherical", stretch = 4 }
  for key, value in pairs(given) do ((grid[key] or key == "refine") and grid or options)[key] = value end
  local profile = options.profile or ylem.profile.gaussian { amplitude = options.amplitude or 0.8 }
  options.initial = options.initial or ylem.initial.horizon_crossing { profile = profile }
  options.fluid = options.fluid == nil and ylem.fluid { scheme = options.scheme } or options.fluid
  options.grid, options.amplitude, options.profile, options.scheme = ylem.grid(grid), nil, nil, nil
  return ylem.simulation(options)
end

function support.outcome(sim, to)
  sim:stop_when(ylem.stop.horizon())
  sim:stop_when(ylem.stop.dispersal())
  sim:stop_when(ylem.stop.coordinate_shock())
  return sim:run { to = to or 1e4 }
end

-- Every bit of the state.
function support.bits(sim)
  local path = support.folder() .. "/state.h5"
  assert(core.checkpoint(require("ylem.sim.engine").handle(sim), path, ""))
  return (support.read(path))
end

-- The rows of tests/reference/case_a.csv or case_b.csv, with rho0 in the engine's units.
function support.reference(case)
  local columns, rows = ylem.output.read_series(("%s/tests/reference/case_%s.csv"):format(support.root, case)), {}
  for index, t in ipairs(columns.t) do
    rows[index] = { t = t, tau = columns.tau[index], alpha = columns.alpha[index], mass = columns.horizon_mass[index] }
    rows[index].rho0 = columns.rho0_over_initial_background[index] * 3 / (8 * math.pi)
  end
  return rows
end

-- Runs to `to`, and returns the worst relative error of the central α and ρ₀ at the reference's times.
function support.error_against(case, sim, to, centre)
  local worst = 0
  for _, row in ipairs(support.reference(case)) do
    if row.t <= to then
      sim:run { to = row.t }
      for _, name in ipairs { "alpha", "rho0" } do
        worst = math.max(worst, math.abs(sim:at(name, unpack(centre or { 0, 0, 0 })) / row[name] - 1))
      end
    end
  end
  return worst
end

return support
