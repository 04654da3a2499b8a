# A sieve, a matrix product, and a merge sort.
proc sieve {limit} {
    set is_prime [lrepeat $limit 1]
    set primes {}
    for {set i 2} {$i < $limit} {incr i} {
        if {![lindex $is_prime $i]} continue
        lappend primes $i
        for {set j [expr {$i * $i}]} {$j < $limit} {incr j $i} {lset is_prime $j 0}
    }
    return $primes
}
proc square {matrix} {
    lmap row $matrix {
        set out {}
        for {set j 0} {$j < [llength $row]} {incr j} {
            set sum 0
            set k 0
            foreach x $row {
                incr sum [expr {$x * [lindex $matrix $k $j]}]
                incr k
            }
            lappend out $sum
        }
        set out
    }
}
proc merge_sort {items} {
    set half [expr {[llength $items] / 2}]
    if {$half == 0} {return $items}
    set left [merge_sort [lrange $items 0 $half-1]]
    set merged {}
    set i 0
    foreach item [merge_sort [lrange $items $half end]] {
        while {$i < $half && [lindex $left $i] < $item} {
            lappend merged [lindex $left $i]
            incr i
        }
        lappend merged $item
    }
    concat $merged [lrange $left $i end]
}
set primes [sieve 500000]
set matrix [lrepeat 80 [lrange $primes 0 79]]
set sorted [merge_sort [lmap p $primes {expr {$p * 7919 % 10007}}]]
puts [list [llength $primes] [lindex [square $matrix] 79 79] [lindex $sorted 20000]]
