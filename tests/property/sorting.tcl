# The options of lsort and lsearch, in any mix.
source [file join [file dirname [info script]] lib data.tcl]

proc some_key {ordering} {
    switch -- $ordering {
        -integer {pick [list [random 9] [random 300] -[random 1000000] 0x[random 99] [expr {[random 99] << 56}]]}
        -real {pick [list [random 9] -[random 9].[random 3] [random 9]e[random 99] -0.0 1e-[random 300] Inf]}
        default {text_of {a A b B 0 0 1 9 10 _ . é É € \0 abcdefg} 4}
    }
}

# Notes each question, and answers some of them at odds with the others.
proc fickle {a b} {
    lappend ::asked $a $b
    expr {[llength $::asked] % 14 ? [string compare $a $b] : 1}
}

for {set round 0} {$round < 400} {incr round} {
    set ordering [pick {-ascii -ascii -dictionary -integer -real}]
    set keys [several [pick {3 8 8 8 8 120}] {some_key $ordering}]
    set options [list $ordering {*}[maybe -nocase] {*}[maybe -decreasing]]
    set list $keys
    if {[random 3] == 0} {
        set list [lmap key $keys {list $key [some_key $ordering]}]
        lappend options -index [pick {0 1 end end-1 0 1 {0 0} 2}]
    }
    set extras [list {*}[maybe -unique] {*}[maybe -indices]]
    report [list lsort {*}$options {*}$extras $list]
    report [list lsort {*}$options {*}$extras -stride 2 $keys]
    report "set ::asked {}; list \[[list lsort {*}$extras {*}[maybe -decreasing] -command fickle $keys]\] \$::asked"

    catch {set list [lsort {*}$options $list]}
    set wanted [pick [list [some_key $ordering] {*}[lrange $keys 0 2]]]
    report [list lsearch {*}$options [pick {-sorted -bisect}] {*}[maybe -inline] $list $wanted]
    foreach option {-all -inline -not -subindices} {
        if {[random 4] == 0} {lappend options $option}
    }
    lappend options {*}[maybe -start [some_index]]
    report [list lsearch {*}$options [pick {-exact -sorted -glob}] $list $wanted]
    report [list lsearch {*}$options -glob $list *[string index $wanted 0]*]
}
