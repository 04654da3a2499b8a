# Taking log lines apart.
proc run {count} {
    for {set i 0} {$i < $count} {incr i} {
        set line "10.0.[expr {$i % 256}].7 GET /docs/page$i.html?lang=en [expr {200 + $i % 5}] ok"
        regexp {GET ([^ ]+)} $line -> path
        set status [regexp -inline {\m[0-9]{3} ok} $line]
        if {[regexp {\.html?(\?|$)} $path]} {incr sum [lindex $status 0 0]}
        incr sum [string length [regsub -all {[aeiou]+} $path _]]
    }
    return $sum
}
puts [run 40000]
