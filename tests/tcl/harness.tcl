# Runs a file of behaviour tests: SHELL harness.tcl FILE ?oracle?
#
# Each file runs twice, on tcleval and on tclsh8.6, so every answer written in
# one is known to be tclsh's. A script runs as the body of a procedure.
#
#   check NAME SCRIPT RESULT          it succeeds with RESULT
#   check_error NAME SCRIPT MESSAGE ?ERRORCODE?
#   differs SCRIPT                    checks where we differ from tclsh on purpose
#   changed_after_8.6.13 SCRIPT       checks that a later tclsh skips, since we follow 8.6.13

namespace eval harness {
    variable passed 0
    variable failed 0
    variable on_oracle [expr {[lindex $::argv 1] eq "oracle"}]

    proc compare {name got wanted} {
        if {$got eq $wanted} {
            incr ::harness::passed
        } else {
            incr ::harness::failed
            puts "FAILED: $name\n  wanted: $wanted\n  got:    $got"
        }
    }
}

proc check {name script wanted} {
    set code [catch {apply [list {} $script]} result]
    harness::compare $name [list $code $result] [list 0 $wanted]
}

proc check_error {name script message {error_code {}}} {
    set got [list [catch {apply [list {} $script]} result options] $result]
    set wanted [list 1 $message]
    if {$error_code ne {} && [lindex $got 0] == 1} {
        lappend got [dict get $options -errorcode]
        lappend wanted $error_code
    }
    harness::compare $name $got $wanted
}

proc differs {script} {
    if {!$::harness::on_oracle} {uplevel 1 $script}
}

proc changed_after_8.6.13 {script} {
    if {!$::harness::on_oracle || [package vcompare [info patchlevel] 8.6.13] <= 0} {
        uplevel 1 $script
    }
}

source -encoding utf-8 [lindex $argv 0]
puts "$harness::passed checks held, $harness::failed did not"
exit [expr {$harness::failed > 0 || $harness::passed + $harness::on_oracle == 0}]
