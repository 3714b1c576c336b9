-- What was typed at the prompt. Run this file with ylem to repeat the steered run.
-- `pause` counts the steps of all simulations up to a pause in mid-run.
require("ylem").replay {
  format_version = 1,
  script = "run_script.lua",
  arguments = {  },
  typed = {
    { step = 14, pause = 14, code = [[eta = 3]] },
    { step = 14, code = [[continue]] },
  },
}
