# The area of the Mandelbrot set on a grid.
proc mandelbrot {size} {
    set inside 0
    for {set row 0} {$row < $size} {incr row} {
        for {set column 0} {$column < $size} {incr column} {
            set real [expr {2.0 * $column / $size - 1.5}]
            set imaginary [expr {2.0 * $row / $size - 1.0}]
            set x 0.0
            set y 0.0
            for {set i 0} {$i < 50 && $x * $x + $y * $y <= 4.0} {incr i} {
                set next [expr {$x * $x - $y * $y + $real}]
                set y [expr {2.0 * $x * $y + $imaginary}]
                set x $next
            }
            if {$i == 50} {incr inside}
        }
    }
    return $inside
}
puts [mandelbrot 300]
