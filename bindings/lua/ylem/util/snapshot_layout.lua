-- The groups in a snapshot, for its writers and readers. Block 0 is the root, and the others are pieces of boxes.
local layout = {}

---@param block integer
---@return string
function layout.data(block) return ("data/grid_%010d"):format(block) end

---@param block integer
---@return string
function layout.coordinates(block) return block == 0 and "coordinates" or ("coordinates/grid_%010d"):format(block) end

return layout
