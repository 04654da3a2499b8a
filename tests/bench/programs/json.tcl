package require json
package require json::write
set records {}
for {set i 0} {$i < 4000} {incr i} {
    lappend records [json::write object id $i name [json::write string "user \"$i\""] \
        tags [json::write array true null 1.5]]
}
set parsed [json::json2dict [json::write array {*}$records]]
puts [list [llength $parsed] [lindex $parsed end]]
