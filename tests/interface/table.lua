-- ylem.profile.table, on files as people save them.
local process = require "ylem.util.process"
local t = require "support"
local ylem = require "ylem"

local function bell(r) return 0.8 * math.exp(-r * r) end

local function rows(format, step, first, last)
  local lines = {}
  for index = first or 0, last or 100, step or 1 do lines[#lines + 1] = format:format(index / 20, bell(index / 20)) end
  return table.concat(lines)
end

local path = t.folder() .. "/profile.txt"
local function read(contents, options) return ylem.profile.table(t.write(path, contents), options) end

-- Each row is written by `line(index, r, zeta)`.
local function indexed(line)
  local lines = {}
  for index = 0, 100 do lines[#lines + 1] = line(index, index / 20, ("%.12e"):format(bell(index / 20))) .. "\n" end
  return table.concat(lines)
end

local FROM_ZERO = indexed(function(index, r, zeta) return ("%d,%g,%s"):format(index, r, zeta) end)
local FROM_ONE = indexed(function(index, r, zeta) return ('"%d" %g %s'):format(index + 1, r, zeta) end)
local PLAIN = rows "%.2f,%.12e\n"
local SAVED = {
  commas = PLAIN,
  ["a title and a header"] = "My profile, run 3\nr,zeta\n" .. PLAIN,
  ["semicolons with decimal commas"] = "r;ζ\n" .. rows("%.2f;%.12f\n"):gsub("%.", ","),
  ["tabs with decimal commas"] = rows("%.2f\t%.12f\n"):gsub("%.", ","),
  ["spaces and comments"] = "# r zeta\n" .. rows "  %.2f   %.12e  # note\n",
  ["a BOM and CRLF"] = "\239\187\191" .. rows "%.2f,%.12e\r\n",
  ["UTF-16"] = "\255\254" .. rows("%.2f\t%.12e\r\n"):gsub(".", "%0\0"),
  ["big-endian UTF-16"] = "\254\255" .. PLAIN:gsub(".", "\0%0"),
  ["empty rows"] = rows "%.2f,%.12e\n,\n\n",
  ["Fortran's exponents"] = rows("%.4e %.12e\n"):gsub("e", "D"),
  ["falling r"] = rows("%.2f %.12e\n", -1, 100, 0),
  ["quotes and a third column"] = '"r","other","zeta"\n' .. rows '"%.2f","1","%.12e"\n',
  ["no row at r = 0"] = rows("%.2f,%.12e\n", 1, 1),
  ["a pandas index"] = ",r,zeta\n" .. FROM_ZERO,
  ["a pandas index beside other names"] = ",x,y\n" .. FROM_ZERO,
  ["a pandas index with gaps"] = ",x,y\n" .. FROM_ZERO:gsub("\n(%d+)", "\n%10"),
  ["a pandas index beside no names"] = ",0,1\n" .. FROM_ZERO,
  ["a pandas index saved twice"] = ",Unnamed: 0,x,y\n" .. FROM_ZERO:gsub("(%d+,)([^\n]*)", "%1%1%2"),
  ["an index and no header"] = FROM_ZERO,
  ["R's write.csv"] = '"","r","zeta"\n' .. FROM_ONE:gsub(" ", ","),
  ["R's write.table"] = '"zeta" "r"\n' .. FROM_ONE:gsub(" (%S+) (%S+)", " %2 %1"),
  ["Markdown's fences"] = "```csv\n" .. PLAIN .. "```\n",
  fractions = indexed(function(index, _, zeta) return ('"%d/20",%s'):format(index, zeta) end),
  ["Mathematica's exponents"] = rows("%.2f\t%.12e\n"):gsub("e", "*^"),
  ["Mathematica's precision marks"] = rows("%.2f` %.12e\n"):gsub("e", "`15.95*^"),
  ["powers of ten"] = rows("%.2f %.12e\n"):gsub("e", "*10^"),
  ["a list with a pair on each line"] = "{" .. rows("{%.2f, %.12e},\n "):gsub("e", "*^"):gsub(",\n $", "}"),
  ["a list on one line"] = "{" .. rows("{%.2f,%.12e},"):gsub(",$", "}"),
}

t.test("every way of saving gives the profile, smooth enough for a Laplacian", function()
  for way, contents in pairs(SAVED) do
    local curve = read(contents).curve
    for _, r in ipairs { 0.013, 0.52, 1.234, 2.9 } do
      local value, _, curvature = curve(r)
      assert(math.abs(value - bell(r)) < 1e-7 and math.abs(curvature - (4 * r * r - 2) * bell(r)) < 1e-4, way)
    end
  end
end)

t.test("the second derivative converges at fourth order or better", function()
  t.converges(function(per_unit)
    local curve, worst = read(rows("%.2f %.16e\n", 20 / per_unit)).curve, 0
    for r = 0.01, 3, 0.07 do worst = math.max(worst, math.abs(select(3, curve(r)) - (4 * r * r - 2) * bell(r))) end
    return worst
  end, 10, 20, 4, 1e-4)
end)

t.test("a table of four decimals gives case A", function()
  local initial = ylem.initial.horizon_crossing { profile = read(rows "%.2f,%.4f\n"), fit_width = true }
  t.near(t.outcome(t.collapse { n = 160, initial = initial }).t, 9.58, 0.3)
end)

t.test("what is ambiguous or broken is refused, with its line", function()
  t.fails("line 1: there are 4 columns", read, (rows("%.2f,%.6f\n"):gsub("%.", ",")))
  t.fails("line 4: 'O.7' is not a number", read, (PLAIN:gsub("0%.15,[^\n]*", "0.15,O.7")))
  t.fails("line 4: this row has 1 values", read, (PLAIN:gsub("0%.15,[^\n]*", "0.15")))
  t.fails("line 4: r = 0.05 follows 0.1", read, (PLAIN:gsub("0%.15,", "0.05,")))
  t.fails("line 21: the table ends at r = 1", read, rows("%.2f,%.12e\n", 1, 0, 20))
  t.fails("line 5: r = 0.15 comes twice", read, (PLAIN:gsub("0%.15,[^\n]*", "%0\n%0")))
  t.fails("line 4: '3/0' is not a number", read, (PLAIN:gsub("0%.15,", "3/0,")))
  t.fails("line 4: '#DIV/0!' is not a number", read, (PLAIN:gsub("0%.15,", "#DIV/0!,")))
  -- The first of these columns could be r as well as an index.
  t.fails("line 1: there are 3 columns", read, (FROM_ZERO:gsub(",([^,]+),(%S+)", ",%2,%1")))
  t.fails("line 2: there are 3 columns", read, "r,x,y\n" .. FROM_ZERO)
  t.fails("needs at least 7", read, "r,zeta\n0,1\n")
  t.fails("only 2 columns", read, PLAIN, { columns = { 1, 3 } })
  t.fails("larger than 16 MB", read, ("\n"):rep(17e6))
  t.fails("No such file", ylem.profile.table, path .. ".missing")
end)

t.test("a first row whose first value is broken is not taken for a title in silence", function()
  for _, broken in ipairs { "NaN", "n/a", "", "about 0" } do
    t.contains(t.warnings(read, (PLAIN:gsub("^0.00", broken))), "line 1 is left out as a title")
  end
  for _, missing in ipairs { "NaN", "-inf", "n/a", "" } do
    t.fails(("line 2: '%s' is not a number"):format(missing), read, "r,zeta\n" .. PLAIN:gsub("^0.00", missing))
  end
end)

t.test("a second title that ends in a number draws a warning, and the table is read", function()
  for _, titles in ipairs { "Gaussian peak\nRun 3\n", "shape,gaussian\namplitude,0.8\n" } do
    local warnings, profile = t.warnings(read, titles .. PLAIN)
    t.contains(warnings, "line 2 is left out as a title")
    t.equal(profile.curve(1), (read(PLAIN).curve(1)))
  end
end)

t.test("mangled files give a finite profile or a located error", function()
  math.randomseed(3)
  local PIECES = { "", ",", ";", "\t", "\n", "\r", "\0", '"', "-", "e", "1e999", "nan", ".", "#", "\255\254", "%", "9" }
  local seeds, refusals = { PLAIN, SAVED["UTF-16"], SAVED["semicolons with decimal commas"], SAVED["falling r"] }, 0
  for round = 1, 1500 do
    local contents = seeds[round % #seeds + 1]
    for _ = 1, math.random(3) do
      local at = math.random(#contents)
      contents = contents:sub(1, at - 1) .. PIECES[math.random(#PIECES)] .. contents:sub(at + math.random(0, 4))
    end
    local accepted, result = pcall(process.silently, read, contents) -- a mangled digit puts the density in doubt
    if accepted then
      t.below(math.abs(select(3, result.curve(0.5))), math.huge)
    else
      refusals = refusals + 1
      assert(result:find "^[^\n]*interface/table%.lua:%d+: [^\n]*profile%.txt", result)
    end
  end
  assert(refusals > 100 and refusals < 1500)
end)

t.test("a column that is not used may hold words", function()
  local lines = { "r,zeta,note" }
  for index = 0, 50 do lines[#lines + 1] = ("%g,%.8f,checked"):format(index / 10, 0.8 * math.exp(-index ^ 2 / 100)) end
  local notes = t.write(t.folder() .. "/notes.csv", table.concat(lines, "\n"))
  t.near(
    ylem.initial.horizon_crossing({ profile = ylem.profile.table(notes) }).delta,
    1 - (1 - 1.6 / math.exp(1)) ^ 2,
    1e-4
  )
  t.fails("line 2: 'checked' is not a number", ylem.profile.table, notes, { columns = { 1, 3 } })
end)
