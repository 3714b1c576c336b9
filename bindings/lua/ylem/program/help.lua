-- help(): answers from docs/reference.md, whose "### `name`" sections and table of fields it reads.
local check = require "ylem.util.check"
local core = require "ylem.core"
local state = require "ylem.sim.state"
local text = require "ylem.util.text"

local help = {}

---@return string
local function manual()
  local library = core.real_path(check.library_folder)
  for _, path in ipairs { library .. "/reference.md", library .. "/../../../docs/reference.md" } do
    local file = io.open(path)
    if file then return file:read "*a", file:close() end
  end
  check.fail("the manual, reference.md, is missing from %s", library)
end

---Every topic's text, by name.
---@return table<string, string>
function help.topics()
  local topics = {}
  for heading, body in (manual():gsub("\n(##+ )", "\n\1%1") .. "\1"):gmatch "(#+ [^\n]*)\n([^\1]*)\1" do
    local entry = heading:gsub("^#+ ", ""):gsub("`", "") .. "\n" .. body:gsub("```%w*\n", ""):gsub("%s+$", "")
    for name in heading:gmatch "`([%w_.:]+)" do topics[name] = entry end
    if not heading:find "`" then topics[heading:gsub("^#+ ", ""):lower()] = entry end
  end
  for names, meaning in (topics.fields or ""):gmatch "\n| (`[^|]+) | ([^\n]+) |" do
    for name in names:gmatch "`([%w_]+)" do
      topics[name] = topics[name] or ("%s: %s"):format(names:gsub("`", ""), meaning)
    end
  end
  return topics
end

---Every public function and table, by its value.
---@return table<any, string>
function help.names()
  local ylem = require "ylem"
  local names = { [ylem] = "overview" }
  for name, method in pairs(require("ylem.sim.simulation").methods) do names[method] = "sim:" .. name end
  for name, member in pairs(ylem) do
    if type(member) == "function" or type(member) == "table" then names[member] = "ylem." .. name end
    for inner, value in pairs(type(member) == "table" and member or {}) do
      names[value] = ("ylem.%s.%s"):format(name, inner)
    end
  end
  return names
end

---@param topics table<string, string>
---@param name string
---@return string[] the topics that are `name`, or else end with it, or else begin with it
local function matching(topics, name)
  name = name:gsub("^u%.", ""):gsub("^sim%.", "sim:")
  if topics[name] or topics[name:gsub(":", ".")] then return { topics[name] and name or (name:gsub(":", ".")) } end
  local endings, beginnings = {}, {}
  for _, topic in ipairs(text.keys(topics)) do
    if topic:match "[.:]([^.:]*)$" == name or topic == "ylem." .. name then endings[#endings + 1] = topic end
    if topic:sub(1, #name + 1) == name .. "." or topic:sub(1, #name + 6) == "ylem." .. name .. "." then
      beginnings[#beginnings + 1] = topic
    end
  end
  return #endings > 0 and endings or beginnings
end

---@param subject? any a function, a table, a simulation or a name
function help.show(subject)
  local topics = help.topics()
  local is_simulation = state.is_simulation(subject)
  local name = subject == nil and "overview"
    or is_simulation and "ylem.simulation"
    or type(subject) == "string" and subject
    or subject == subject and help.names()[subject]
  if not name then check.fail("there is no help on %s; try help()", text.value(subject)) end
  local found, shown = matching(topics, name), {}
  if #found == 0 then check.fail("there is no help on '%s'; %s", name, text.suggest(name, text.keys(topics))) end
  for _, topic in ipairs(found) do
    if not shown[topics[topic]] then print((next(shown) and "\n" or "") .. topics[topic]) end
    shown[topics[topic]] = true
  end
end

return help
