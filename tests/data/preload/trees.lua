-- Lua takes every block through realloc.
local function tree(depth)
  if depth == 0 then return {} end
  return { tree(depth - 1), tree(depth - 1), name = ("n"):rep(depth * 9) }
end

local function weigh(node)
  return node.name and #node.name + weigh(node[1]) + weigh(node[2]) or 1
end

local kept = {}
for round = 1, 60 do
  kept[round % 7] = tree(4 + round % 8)
  print(round, weigh(kept[round % 7]))
end
