local function mandelbrot(size)
  local inside = 0
  for row = 0, size - 1 do
    for column = 0, size - 1 do
      local real = 2.0 * column / size - 1.5
      local imaginary = 2.0 * row / size - 1.0
      local x, y, i = 0.0, 0.0, 0
      while i < 50 and x * x + y * y <= 4.0 do
        local next = x * x - y * y + real
        y = 2.0 * x * y + imaginary
        x = next
        i = i + 1
      end
      if i == 50 then inside = inside + 1 end
    end
  end
  return inside
end
print(mandelbrot(300))
