-- Matter, slicings, boxes and symmetries in random combinations, across threads, a kill and a replay.
local combined = require "combined"
local t = require "support"

local function on_two_threads(folder, arguments, environment)
  return t.command(folder, "--threads 2 " .. arguments, environment)
end

local function check_seeds(first, last)
  for seed = first, last do
    combined.check(seed, on_two_threads)
    if seed % 3 == 0 then combined.check_replay(seed) end
  end
end

t.test("features work together with the same bits, or are refused with the reason", function() check_seeds(1, 4) end)
t.slow("so do many more draws", function() check_seeds(5, 80) end)
