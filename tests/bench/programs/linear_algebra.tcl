package require math::linearalgebra
set size 110
set matrix {}
for {set i 0} {$i < $size} {incr i} {
    set row {}
    for {set j 0} {$j < $size} {incr j} {lappend row [expr {($i == $j) * 9 + sin($i * $j)}]}
    lappend matrix $row
}
set square [math::linearalgebra::matmul $matrix $matrix]
set solution [math::linearalgebra::solvePGauss $square [lrepeat $size 1.0]]
puts [math::linearalgebra::norm $solution]
