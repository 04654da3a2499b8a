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

proc recorded {script result} {
    set ::recorded_results($script) $result
}
source [file join [file dirname [info script]] recorded.tcl]

# Evaluates a script in the caller's frame, and prints how it ended. Where Tcl has
# changed since 8.6.13, a later tclsh prints 8.6.13's recorded result instead of its
# own. So tcleval is held to the same answers, whichever tclsh the system has.
proc report {script} {
    set code [catch {uplevel 1 $script} result options]
    if {[info exists ::recorded_results($script)]} {
        set recorded $::recorded_results($script)
        if {[package vcompare [info patchlevel] 8.6.13] > 0} {
            lassign [list 0 $recorded] code result
        } elseif {$result ne $recorded} {
            error "$script gave $result, but $recorded is recorded"
        }
    }
    set line [list $script $code $result]
    if {$code == 1} {lappend line [dict get $options -errorcode]}
    puts $line
}
