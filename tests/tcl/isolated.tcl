# For checks that leave commands, classes or packages behind.

# Evaluates a script at the top level of a new interpreter.
proc isolated {script} {
    set child [interp create]
    try {
        $child eval $script
    } finally {
        interp delete $child
    }
}

proc check_isolated {name script wanted} {
    check $name [list isolated $script] $wanted
}

proc check_isolated_error {name script args} {
    check_error $name [list isolated $script] {*}$args
}

proc write_file {path text} {
    file mkdir [file dirname $path]
    set channel [open $path w]
    puts $channel $text
    close $channel
}
