-- Writing an HDF5 file, which takes its name only once it is whole.
local check = require "ylem.util.check"
local core = require "ylem.core"
local text = require "ylem.util.text"

local hdf5 = {}

---Calls `describe` with an open file, and finishes that; or drops it, if there is an error.
---@param path string
---@param describe fun(file: userdata)
function hdf5.write(path, describe)
  local file = core.store.create(path)
  check.finally(function(failure) return failure and core.close(file) end, describe, file)
  check.ok(core.store.finish(file))
end

---@param file userdata
---@param object string
---@param type_name "double"|"integer" of those that are numbers
---@param values table<string, string|number|number[]>
function hdf5.attributes(file, object, type_name, values)
  for _, name in ipairs(text.keys(values)) do
    local value = values[name]
    if type(value) == "string" then
      core.store.text(file, object, name, value)
    else
      local is_scalar = type(value) == "number"
      core.store.attribute(file, {
        object = object,
        name = name,
        type = type_name,
        values = is_scalar and { value } or value,
        is_scalar = is_scalar,
      })
    end
  end
end

return hdf5
