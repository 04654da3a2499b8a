package require struct::graph
package require struct::graph::op
struct::graph roads
for {set i 0} {$i < 400} {incr i} {roads node insert n$i}
for {set i 0} {$i < 4000} {incr i} {
    set arc [roads arc insert n[expr {$i % 400}] n[expr {($i * 37 + $i / 400) % 400}]]
    roads arc setweight $arc [expr {$i % 13 + 1}]
}
foreach start {n0 n1 n2 n3} {
    puts [dict get [struct::graph::op::dijkstra roads $start -outputformat distances] n399]
}
