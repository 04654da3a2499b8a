# What the property tests share. Each prints generated cases with their
# outcomes, and must print the same on tcleval as on tclsh8.6.

set ::generator_state 20240229

# A number from 0 to n-1. The sequence is the same in every run.
proc random {n} {
    set ::generator_state [expr {($::generator_state * 48271) % 2147483647}]
    expr {($::generator_state >> 4) % $n}
}

proc pick {choices} {
    lindex $choices [random [llength $choices]]
}

# Evaluates a script in the caller's frame, and prints how it ended.
proc report {script} {
    set code [catch {uplevel 1 $script} result options]
    set line [list $script $code $result]
    if {$code == 1} {lappend line [dict get $options -errorcode]}
    puts $line
}
