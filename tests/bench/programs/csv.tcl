package require csv
for {set i 0} {$i < 30000} {incr i} {
    set line [csv::join [list $i "Smith, J." "said \"hi\"" [expr {$i / 4.0}]]]
    incr size [string length [lindex [csv::split $line] [expr {$i % 4}]]]
}
puts [list $line $size]
