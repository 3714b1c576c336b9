-- LuaJIT's own search path finds name.lua in more places than name/init.lua.
return require "ylem.init"
