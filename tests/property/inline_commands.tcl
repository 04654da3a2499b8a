# A command that is inlined must do what the same command does when it
# is called through a variable, with operands of every kind and in every form.

set values {
    {} 0 1 2 -1 7 010 08 1.5 abc a {a b} {a 1 b 2} {a {b 3}} {{1 2} {3 4}} end end-1 1+1
    \{ { 3 } \u00e9\u20ac 4611686018427387903 4294967296 99999999999999999999 NaN
}
# V is a variable's name, and X any value.
set forms {
    {set V} {set V X} {incr V} {incr V X} {append V X} {lappend V X} {lset V X X}
    {info exists V} {dict set V X X} {dict incr V X} {llength X} {lindex X X} {lindex X X X}
    {dict get X X} {dict get X X X} {dict exists X X} {string length X} {string index X X}
    {string range X X X} {string equal X X} {list X X} {lassign X a b}
    {foreach a X {append b <$a>}} {lmap {a b} X c X {list $a $b $c}}
    {dict for {a b} X {append c $a=$b}} {switch -- X {a - 1 {list one} {} {list two}}}
    {switch -glob -- X {a* {list one} default {list two}}} {catch {incr a X} b}
}

# Gives a variable a value, and perhaps a parsed form.
proc setup {name} {
    set script [list set $name [pick $::values]]
    append script "\ncatch {[pick {llength {dict size} {string length} list}] \[set $name\]}"
}

proc operand {} {
    pick [list [list [pick $::values]] {$a} {$b} {$c} {$e(k)} {[set a]} {$::shared}]
}

for {set i 0} {$i < 6000} {incr i} {
    set prologue "upvar 0 target c"
    foreach name {a b c e(k) ::shared} {
        if {$name eq "::shared" || [random 8]} {append prologue \n [setup $name]}
    }
    set form [pick $forms]
    set rest [string range $form [string length [lindex $form 0]] end]
    while {[set at [string first X $rest]] >= 0} {
        set rest [string replace $rest $at $at [operand]]
    }
    set rest [string map [list V [pick {a b c e e(k) e(new) {e($b)} fresh ::shared}]] $rest]
    set outcomes [lmap name [list [lindex $form 0] "\[list [lindex $form 0]\]"] {
        # The second run finds each value in the form that the first left.
        apply [list {} "$prologue
            list \[catch {$name$rest} r\] \$r \[catch {$name$rest; list} r\] \
                \[lmap v {a b target fresh ::shared} {catch {set \$v} r; set r}\] \
                \[lsort -stride 2 \[array get e\]\]"]
    }]
    puts [list [lindex $form 0]$rest [lindex $outcomes 1] [string equal {*}$outcomes]]
}
