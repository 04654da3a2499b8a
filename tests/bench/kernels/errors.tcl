# Raising and handling errors, and control structures made with uplevel.
proc checked {n} {
    if {$n % 5 == 0} {throw {RANGE LOW} "bad $n"}
    return $n
}
proc repeat {count body} {
    for {set i 0} {$i < $count} {incr i} {uplevel 1 $body}
}
proc run {count} {
    set n 0
    set sum 0
    set failures 0
    repeat $count {incr sum [incr n]}
    for {set i 0} {$i < $count} {incr i} {
        try {
            incr sum [checked $i]
        } trap RANGE {} {
            incr failures
        } finally {
            incr n
        }
        incr failures [catch {checked [expr {$i + 1}]}]
    }
    list $n $sum $failures
}
puts [run 200000]
