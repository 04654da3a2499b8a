# The longest Collatz chain, and a linear congruential generator.
proc collatz {limit} {
    set best 0
    for {set start 1} {$start < $limit} {incr start} {
        set n $start
        set steps 0
        while {$n != 1} {
            if {$n % 2 == 0} {set n [expr {$n / 2}]} else {set n [expr {3 * $n + 1}]}
            incr steps
        }
        if {$steps > $best} {set best $steps}
    }
    return $best
}
proc mix {count} {
    set state 1
    set sum 0
    for {set i 0} {$i < $count} {incr i} {
        set state [expr {($state * 1103515245 + 12345) & 0x7fffffff}]
        set sum [expr {$sum ^ ($state >> 7)}]
    }
    return $sum
}
puts [list [collatz 30000] [mix 1000000]]
