local function collatz(limit)
  local best = 0
  for start = 1, limit - 1 do
    local n, steps = start, 0
    while n ~= 1 do
      if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
      steps = steps + 1
    end
    if steps > best then best = steps end
  end
  return best
end
local function mix(count)
  local state, sum = 1, 0
  for _ = 1, count do
    state = (state * 1103515245 + 12345) & 0x7fffffff
    sum = sum ~ (state >> 7)
  end
  return sum
end
print(collatz(30000) .. " " .. mix(1000000))
