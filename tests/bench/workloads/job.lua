-- Small objects under a collector: trees, closures and strings.

---@param depth integer
---@return table
local function tree(depth)
    if depth == 0 then return {} end
    return { tree(depth - 1), tree(depth - 1) }
end

---@param node table
---@return integer
local function count(node)
    if node[1] == nil then return 1 end
    return 1 + count(node[1]) + count(node[2])
end

local lasting = tree(14)
local total = 0
for depth = 4, 13, 3 do
    for _ = 1, 1 << (16 - depth) do total = total + count(tree(depth)) end
end

local names = {}
for i = 1, 200000 do
    local name = "key" .. i .. string.rep("x", i % 40)
    names[i % 30000 + 1] = { name = name, size = function() return #name end }
end
for _, entry in ipairs(names) do total = total + entry.size() end
print(total + count(lasting))
