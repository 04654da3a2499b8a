# Recursion, default and variadic arguments, and upvar.
proc fib {n} {
    if {$n < 2} {return $n}
    expr {[fib [expr {$n - 1}]] + [fib [expr {$n - 2}]]}
}
proc add_to {name {amount 1} args} {
    upvar 1 $name total
    incr total [expr {$amount + [llength $args]}]
}
proc tally {count} {
    set total 0
    for {set i 0} {$i < $count} {incr i} {
        add_to total
        add_to total 2 a b
    }
    return $total
}
puts [list [fib 28] [tally 200000]]
