# An edit distance in a table, and a queue in a namespace's array.
proc distance {a b} {
    set m [string length $a]
    set n [string length $b]
    for {set i 0} {$i <= $m} {incr i} {set d($i,0) $i}
    for {set j 0} {$j <= $n} {incr j} {set d(0,$j) $j}
    for {set i 1} {$i <= $m} {incr i} {
        set p [expr {$i - 1}]
        for {set j 1} {$j <= $n} {incr j} {
            set q [expr {$j - 1}]
            set cost [expr {[string index $a $p] ne [string index $b $q]}]
            set d($i,$j) [expr {min($d($p,$j) + 1, $d($i,$q) + 1, $d($p,$q) + $cost)}]
        }
    }
    return $d($m,$n)
}
namespace eval queue {
    variable state
    array set state {head 0 tail 0}
    proc put {item} {
        variable state
        set state([incr state(tail)]) $item
    }
    proc get {} {
        variable state
        set item $state([incr state(head)])
        unset state($state(head))
        return $item
    }
}
proc churn {count} {
    for {set i 0} {$i < $count} {incr i} {
        queue::put $i
        if {$i % 3} {incr sum [queue::get]}
    }
    return $sum
}
puts [list [distance [string repeat kitten 60] [string repeat sitting 50]] [churn 200000]]
