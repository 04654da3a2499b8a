# lsort in each of its common modes, and searching what it gives.
proc by_length {a b} {expr {[string length $a] - [string length $b]}}
proc run {count} {
    set state 1
    for {set i 0} {$i < $count} {incr i} {
        set state [expr {($state * 1103515245 + 12345) % 2147483648}]
        lappend numbers $state
        lappend words item[expr {$state % 100003}]
        lappend records [list $i [expr {$state / 7.0}]]
    }
    set sorted [lsort -integer $numbers]
    foreach n [lrange $numbers 0 19999] {incr places [lsearch -sorted -integer $sorted $n]}
    list $places [llength [lsort -unique $words]] [lindex [lsort -dictionary $words] 99] \
        [lindex [lsort -real -decreasing -index 1 $records] 0 0] \
        [lindex [lsort -command by_length [lrange $words 0 9999]] 0]
}
puts [run 150000]
