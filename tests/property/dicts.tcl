# A run of changes to one dictionary, with questions about it in between.
source [file join [file dirname [info script]] lib data.tcl]

proc some_key {} {pick {a a b b c 1 01 é {x y} {}}}
proc some_value {} {pick {1 -5 x {} {a 1} {a {b 2}  c 3} {b 1 b 2} \{ 9223372036854775807}}
proc some_path {} {list [some_key] {*}[several [pick {0 1 2}] some_key]}
proc some_pairs {} {concat {*}[several 3 {list [some_key] [some_value]}]}
proc some_body {} {pick {{} {set a 5} {unset -nocomplain a} {set b [incr n]} {set a 6; error oops}}}

proc some_change {} {
    switch [random 9] {
        0 - 1 {list set d {*}[some_path] [some_value]}
        2 - 3 {list unset d {*}[some_path]}
        4 {list append d [some_key] {*}[several 2 some_value]}
        5 {list lappend d [some_key] {*}[several 2 some_value]}
        6 {list incr d [some_key] {*}[maybe [pick {2 -1 x 18446744073709551616}]]}
        7 {list update d [some_key] a [some_key] b [some_body]}
        8 {list with d {*}[several 1 some_key] [some_body]}
    }
}

proc some_question {d} {
    set pattern [pick {* a ? {[ab]} *1* z}]
    switch [random 9] {
        0 {list get $d {*}[several 3 some_key]}
        1 {list exists $d {*}[some_path]}
        2 {list [pick {keys values}] $d {*}[maybe $pattern]}
        3 {list filter $d [pick {key value}] $pattern {*}[maybe b]}
        4 {list filter $d script {k v} {string match {[a-c]} $k}}
        5 {list merge $d {*}[several 2 some_pairs]}
        6 {list remove $d {*}[several 3 some_key]}
        7 {list replace $d {*}[some_pairs]}
        8 {list map {k v} $d {set k [string length $k]; list $v}}
    }
}

# Runs `dict` on the lasting dictionary, with other variables that start afresh.
proc change {words} {
    upvar #0 kept d
    dict {*}$words
}

set kept {}
for {set round 0} {$round < 1200} {incr round} {
    if {$round % 40 == 0} {set kept [some_pairs]}
    set before $kept
    report [list change [some_change]]
    report [list dict {*}[some_question $kept]]
    report [list list $before $kept]
}
