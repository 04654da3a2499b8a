# Quoting and parsing lists, and the commands that take indices.
source [file join [file dirname [info script]] lib data.tcl]

set syntax [list a b 0 x u é € " " " " \t \n \r \v \{ \} \{ \} \" \\ \\ \[ \] \$ \; #]

for {set round 0} {$round < 500} {incr round} {
    set words [several 3 {text_of $syntax 4}]
    report [list list {*}$words]
    report [list concat {*}$words]
    report "concat \[list $words\] \[list [several 2 {text_of $syntax 2}]\]"
    set text [text_of $syntax 9]
    report [list lrange $text 0 end]
    report [list dict size $text]
    report "set at -; list \[[list string is list -failindex at $text]\] \$at"
    report [list split $text {*}[maybe [text_of $syntax 3]]]
    report [list join $words {*}[maybe [text_of $syntax 2]]]
}

for {set round 0} {$round < 300} {incr round} {
    set list [nested_list 2]
    set path [several 3 some_index]
    if {[random 2]} {set path [list $path]}
    set more [nested_list 0]
    report [list lindex $list {*}$path]
    report [list lrange $list [some_index] [some_index]]
    report [list linsert $list [some_index] {*}$more]
    report [list lreplace $list [some_index] [some_index] {*}$more]
    report [list lreverse $list]
    report [list lrepeat [random 3] {*}$more]
    report "[list set l $list]; [list lset l {*}$path new]"
    report "[list set l $list]; [list lappend l {*}$more]"
    report "list \[[list lassign $list p q]\] \$p \$q"
}
