package require struct::prioqueue
package require struct::matrix
package require struct::set
struct::prioqueue -integer jobs
for {set i 0} {$i < 4000} {incr i} {jobs put job$i [expr {$i * 7919 % 1009}]}
struct::matrix table
table add columns 4
for {set i 0} {[jobs size] > 0} {incr i} {
    set priority [jobs peekpriority]
    table add row [list $i [jobs get] $priority [expr {$i % 7}]]
}
for {set i 0} {$i < [table rows]} {incr i} {incr sum [table get cell 2 $i]}
puts [list $sum [llength [struct::set intersect [table get column 0] [table get column 2]]]]
