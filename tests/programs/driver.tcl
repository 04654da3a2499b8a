# Runs generated programs, each in a new child interpreter, and prints what they log. It reads
# them from standard input, where the line "#end" follows each one, and answers with the same
# line. The last program needs no such line, so this runs one by hand:
#
#     python3 -m tests.programs.compare --show 7 | tclsh8.6 tests/programs/driver.tcl
#
# The commands that log are aliases into this interpreter, so nothing that a program redefines or
# traces can disturb them.

# Prints its arguments and returns the last, so that it can be an operand with a side effect.
proc log args {
    puts $args
    lindex $args end
}

# The callback of an execution trace that can see any command. It leaves out the command's later
# words, which may hold return options and so an error stack.
proc brief {command args} {
    puts [list trace [lindex $args end] [lindex $command 0]]
}

# When a command that tclsh has inlined is redefined, shadowed or traced, it runs the rest of each
# running script one command at a time, from source. It then miscounts the lines of errors, and
# leaves commands out of errorInfo. So a program calls `recompiling` before it makes such a change,
# and no error's trace is printed until it calls `settled`, once all that code has ended.
proc recompiling {} {
    set ::is_recompiling 1
    return
}

proc settled {} {
    set ::is_recompiling 0
    set ::open_callbacks 0
    set ::open_reads 0
    return
}

proc is_settled {} {
    expr {!$::is_recompiling}
}

# A trace's callback calls this with 1 as it starts, and with -1 if it reaches its end. Commands
# such as `incr` ignore a read trace that fails, but tclsh then keeps its errorInfo, and adds the
# next error's trace to that.
proc count_callback {step arguments} {
    incr ::open_callbacks $step
    if {[lindex $arguments end] eq "read"} {
        incr ::open_reads $step
    }
    return
}

# In a trace's callback, tclsh refuses a `yieldto`, but still makes the call later. It also does not
# compile the trace's script, so every command there takes a level of the recursion limit.
proc outside_callbacks {} {
    expr {$::open_callbacks == 0}
}

proc has_exact_traces {} {
    expr {!$::is_recompiling && $::open_reads == 0}
}

# Does nothing, but calling it clears tclsh's result.
proc clear {} {}

proc log_error {error_code error_info} {
    log $error_code [expr {[has_exact_traces] ? $error_info : ""}]
    return
}

# Prints how a script ended, given what `catch` returned and stored.
proc report {code result options} {
    puts [list code $code $result]
    print_options $options
}

# Each line starts with the name of its option, so the reducer can tell what a difference is about,
# and `compare.py --ignore` can leave it out. The options are sorted, since their order in tclsh
# depends on which commands it has compiled.
proc print_options {options} {
    foreach {name value} [lsort -stride 2 [without_accidents $options]] {
        if {$name eq "-during"} {
            print_options $value
            continue
        }
        if {$name eq "-errorstack"} {
            set value [frames $value]
        }
        puts "$name [string map [list \n "\n$name "] $value]"
    }
}

# Removes the options that tclsh may have kept from an earlier command.
proc without_accidents {options} {
    # The options of a `return` that has completed stay until tclsh next calls a command, so they
    # can join the outcome of an inlined one.
    if {[dict get $options -level] == 0} {
        dict unset options -extra
    }
    if {[dict get $options -code] != 1} {
        # These remain from a failure that a command has ignored, as `incr` does when it creates
        # its variable.
        return [dict remove $options -errorcode -errorinfo -errorline -errorstack]
    }
    if {![has_exact_traces]} {
        return [dict remove $options -errorinfo -errorline -errorstack]
    }
    # An error that is given its errorInfo keeps the line and the stack of the previous error.
    if {[dict exists $options -errorinfo] && [string match given* [dict get $options -errorinfo]]} {
        return [dict remove $options -errorline -errorstack]
    }
    return $options
}

# Returns the entries of an error stack that do not depend on tclsh's compiler. The INNER entry
# names one of its instructions. A frame's entry is repeated for each separately compiled script or
# expression that the error leaves.
proc frames {stack} {
    set kept {}
    foreach {kind detail} $stack {
        if {$kind ne "INNER" && [list $kind $detail] ne [lrange $kept end-1 end]} {
            lappend kept $kind $detail
        }
    }
    return $kept
}

proc run {program} {
    # tclsh creates a safe child three times as fast as another, because it skips init.tcl. Once
    # the child is marked as trusted, it may set its own recursion limit.
    interp create -safe child
    interp marktrusted child
    interp recursionlimit child 200
    foreach name {
        log log_error clear brief report recompiling settled is_settled count_callback outside_callbacks
    } {
        interp alias child $name {} $name
    }
    settled
    set code [catch {child eval $program} result]
    puts [list end $code $result]
    interp delete child
}

fconfigure stdout -buffering full
set program ""
while {[gets stdin line] >= 0} {
    if {$line eq "#end"} {
        run $program
        puts "#end"
        flush stdout
        set program ""
    } else {
        append program $line \n
    }
}
if {$program ne ""} {
    run $program
}
