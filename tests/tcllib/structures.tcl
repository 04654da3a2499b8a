# Data structures and algorithms.
source [file join [file dirname [info script]] lib work.tcl]

show {struct::list struct::set} {
    set a [prose 60]
    set b [lreverse [prose 50]]
    list [struct::list longestCommonSubsequence $a $b] \
        [struct::list permutations {1 2 3 4}] [struct::list flatten -full {1 {2 {3 4}}}] \
        [struct::list fold {1 2 3 4} 1 tcl::mathop::*] \
        [lmap part [struct::set intersect3 [lrange $a 0 9] [lrange $b 0 9]] {lsort $part}]
}
show {struct::stack struct::queue struct::prioqueue struct::skiplist} {
    struct::stack stack
    struct::queue queue
    struct::prioqueue -integer ranked
    struct::skiplist sorted
    foreach word [prose 200] {
        stack push $word
        queue put $word
        ranked put $word [string length $word]
        sorted insert $word [incr position]
    }
    stack rotate 5 2
    sorted walk {lappend ::pairs}
    list [stack pop 8] [queue get 8] [ranked get 8] $::pairs
}
show {struct::graph struct::graph::op} {
    struct::graph map
    for {set i 0} {$i < 25} {incr i} {map node insert n$i}
    for {set i 0} {$i < 75} {incr i} {
        set arc [map arc insert n[expr {$i % 25}] n[expr {($i * $i + 3 * $i + 1) % 25}]]
        map arc setweight $arc [expr {$i * 37 % 101}]
    }
    list [lsort -stride 2 [struct::graph::op::dijkstra map n0 -outputformat distances]] \
        [lsort [struct::graph::op::kruskal map]] [struct::graph::op::tarjan map] \
        [map serialize]
}
show {struct::tree treeql} {
    struct::tree letters
    foreach word [prose 30] {
        set parent root
        foreach letter [split $word {}] {
            if {![letters exists $parent/$letter]} {letters insert $parent end $parent/$letter}
            append parent /$letter
        }
        letters set $parent word $word
    }
    letters walk root -type bfs node {lappend order [letters numchildren $node]}
    treeql query -tree letters
    list [letters size] $order [lsort [query query tree hasatt word get word]]
}
show {struct::record struct::disjointset struct::pool} {
    struct::record define point {x {y 5}}
    point origin -x 1
    struct::disjointset groups
    foreach n {1 2 3 4} {groups add-element $n}
    groups merge 1 4
    struct::pool seats 2
    seats add a b
    list [origin cget] [lsort [lmap part [groups partitions] {lsort $part}]] \
        [seats request seat -prefer b] $seat
}
show {generator lambda} {
    generator define squares {n} {for {set i 1} {$i <= $n} {incr i} {generator yield [expr {$i**2}]}}
    generator to list [generator filter [lambda n {expr {$n % 3 == 1}}] [squares 30]]
}
show {control defer dicttool} {
    set log {}
    control::do {lappend log [incr i]} until {$i == 3}
    apply {{} {defer::defer lappend ::deferred last; lappend ::deferred first}}
    list $log $::deferred [dict rmerge {a: {b 1}} {a: {c 2}}]
}
show {logger uevent} {
    set log [logger::init app::db]
    proc ::keep {text} {lappend ::kept $text}
    foreach level {debug error} {${log}::logproc $level ::keep}
    ${log}::setlevel warn
    ${log}::debug hidden
    ${log}::error shown
    uevent::bind door open {lappend ::kept}
    uevent::generate door open wide
    after 1 {set ::done 1}
    vwait ::done
    return $::kept
}
