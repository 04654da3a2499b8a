# Random changes to namespaces, imports, paths, ensembles, aliases and
# coroutines, with calls in between that must find the right command.
source [file join [file dirname [info script]] lib generate.tcl]

proc space {} {pick {:: ::a ::b ::a::c}}
proc tail {} {pick {p q r}}
proc name {} {pick [list [tail] [tail] [string trimright [space] :]::[tail] c::[tail]]}

proc step {number} {
    switch [random 20] {
        0 - 1 - 2 {list proc [tail] args "list $number \[namespace current\] \$args"}
        3 {list rename [name] [name]}
        4 {list rename [name] {}}
        5 {list namespace export {*}[pick {* p {-clear q}}]}
        6 - 7 {list namespace import {*}[pick {{} -force}] [pick {::a ::b ::a::c}]::[tail]}
        8 {list namespace forget [name]}
        9 {list namespace path [pick {{} ::a ::b {::b ::a}}]}
        10 {list namespace delete [pick {::a ::b ::a::c}]}
        11 {list namespace ensemble create -command [tail]}
        12 {list interp alias {} [name] {} list $number}
        13 {list coroutine [tail] apply {{} {yield; yield [info coroutine]}}}
        14 {list namespace origin [name]}
        15 {list namespace which [name]}
        16 {list trace add command [name] {rename delete} {lappend ::log}}
        default {list [name] [tail]}
    }
}

for {set round 0} {$round < 60} {incr round} {
    interp create child
    child eval {set log {}; namespace unknown {::error missing}}
    for {set number 0} {$number < 60} {incr number} {
        report [list child eval [list namespace eval [space] [step $number]]]
    }
    report {lsort [child eval {set log}]}
    interp delete child
}
