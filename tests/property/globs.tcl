# Glob patterns, malformed ones included.
source [file join [file dirname [info script]] lib data.tcl]

for {set round 0} {$round < 600} {incr round} {
    set pattern [text_of [list * * * ? a a b B € \[ \] - \\ {[ab]} {[a-€]} {[b-A]}] 5]
    set texts [several 12 {text_of [list a a a b b B € - \] \[ * \\] 4}]
    report [list lsearch -all {*}[maybe -nocase] $texts $pattern]
}
