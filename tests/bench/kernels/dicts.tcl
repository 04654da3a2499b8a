# Counting words, and updating nested records.
proc count {size} {
    set counts {}
    for {set i 0} {$i < $size} {incr i} {dict incr counts word[expr {$i * $i % 5003}]}
    set most 0
    dict for {word n} $counts {
        if {$n > $most} {set most $n}
    }
    list [dict size $counts] $most
}
proc bank {size} {
    set accounts {}
    for {set i 0} {$i < $size} {incr i} {
        set id [expr {$i * 31 % 20011}]
        if {![dict exists $accounts $id]} {
            dict set accounts $id [dict create owner user$id balance 0]
        }
        dict set accounts $id balance [expr {[dict get $accounts $id balance] + $i}]
        if {$i % 17 == 0} {dict unset accounts $id}
    }
    list [dict size $accounts] [lindex [dict values $accounts] end]
}
puts [list [count 600000] [bank 400000]]
