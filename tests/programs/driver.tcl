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

# Prints how a script ended, given what `catch` returned and stored.
proc report {code result options} {
    puts [list code $code $result]
    print_options $options
}

# Each line starts with the name of its option, and the order of the options has a line of its own.
# So the reducer can tell what a difference is about, and `compare.py --ignore` can leave it out.
proc print_options {options} {
    puts "-order [dict keys $options]"
    foreach {name value} [lsort -stride 2 $options] {
        if {$name eq "-during"} {
            print_options $value
            continue
        }
        # The INNER entry names one of tclsh's instructions, so it differs on purpose.
        if {$name eq "-errorstack" && [lindex $value 0] eq "INNER"} {
            set value [lrange $value 2 end]
        }
        puts "$name [string map [list \n "\n$name "] $value]"
    }
}

proc run {program} {
    # tclsh creates a safe child three times as fast as another, because it skips init.tcl. Once
    # the child is marked as trusted, it may set its own recursion limit.
    interp create -safe child
    interp marktrusted child
    interp recursionlimit child 200
    foreach name {log brief report} {
        interp alias child $name {} $name
    }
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
