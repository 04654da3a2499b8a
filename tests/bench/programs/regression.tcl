package require math::statistics
package require math::calculus
for {set i 0} {$i < 60000} {incr i} {
    lappend xs [expr {$i / 100.0}]
    lappend ys [expr {3 * $i / 100.0 + sin($i)}]
}
proc bell {x} {expr {exp(-$x * $x)}}
puts [format %.6f [lindex [math::statistics::linear-model $xs $ys] 1]]
puts [format %.6f [math::statistics::median $ys]]
puts [format %.6f [math::calculus::integral -5 5 100000 bell]]
