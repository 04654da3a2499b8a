# Code outside any procedure, whose variables have no registers.
set total 0
set names {}
for {set i 0} {$i < 600000} {incr i} {
    set total [expr {($total + $i * 3) % 1000003}]
    if {$i % 4 == 0} {lappend names n$i}
    set last([expr {$i % 100}]) $total
}
set size 0
foreach name $names {incr size [string length $name]}
puts [list $total $size $last(42)]
