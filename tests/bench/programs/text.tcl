package require textutil::adjust
package require struct::list
set words {}
for {set i 0} {$i < 40000} {incr i} {lappend words [string repeat x [expr {$i * $i % 9 + 1}]]}
puts [string length [textutil::adjust::adjust [join $words] -length 60 -justify plain]]
puts [llength [lindex [struct::list longestCommonSubsequence \
    [lrange $words 0 300] [lrange $words 2 290]] 0]]
