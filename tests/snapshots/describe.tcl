# Gives a text that tells all that introspection can of an interpreter and its
# children. It defines nothing.
apply {self {apply $self $self {}}} {{self path} {
    set lines [interp eval $path {apply {{} {
        set lines {}
        set ask {{args} {catch {uplevel 1 $args} answer; return $answer}}
        lappend lines [list stack [info errorstack] script [info script]]
        set spaces ::
        for {set i 0} {$i < [llength $spaces]} {incr i} {
            set ns [lindex $spaces $i]
            lappend spaces {*}[namespace children $ns]
            lappend lines [list $ns [namespace eval $ns {
                ::list [::namespace export] [::namespace path] [::namespace unknown]
            }]]
            foreach name [info vars ${ns}::*] {
                if {$name in {::errorInfo ::errorCode}} continue
                set line [list $name [trace info variable $name]]
                if {[array exists $name]} {
                    lappend line [apply $ask array get $name] [array statistics $name]
                    foreach key [array names $name] {lappend line [trace info variable ${name}($key)]}
                } else {
                    lappend line [apply $ask set $name]
                }
                lappend lines $line
            }
            foreach name [info commands ${ns}::*] {
                set line [list $name [namespace origin $name] \
                    [trace info command $name] [trace info execution $name]]
                if {[info procs $name] ne {}} {
                    lappend line [info body $name] [lmap argument [info args $name] {
                        list $argument [info default $name $argument value] $value
                    }]
                }
                if {[namespace ensemble exists $name]} {
                    lappend line [namespace ensemble configure $name]
                }
                foreach {kind questions} {
                    object {class filters mixins namespace variables}
                    class {constructor destructor filters instances mixins subclasses
                           superclasses variables}
                } {
                    if {![info object isa $kind $name]} continue
                    foreach question $questions {lappend line [apply $ask info $kind $question $name]}
                    lappend line [info $kind methods $name]
                    foreach method [info $kind methods $name -private] {
                        lappend line $method [info $kind methodtype $name $method] \
                            [apply $ask info $kind definition $name $method] \
                            [apply $ask info $kind forward $name $method]
                    }
                }
                lappend lines $line
            }
        }
        foreach name [package names] {
            lappend lines [list $name [package provide $name] [lmap version [package versions $name] {
                list $version [package ifneeded $name $version]
            }]]
        }
        lappend lines [package unknown] [package prefer] [interp bgerror {}] \
            [interp recursionlimit {}] [lmap id [after info] {list $id [after info $id]}]
        foreach name [chan names] {
            lappend lines [list $name [chan configure $name] [apply $ask chan event $name writable]]
        }
        if {[interp issafe]} {return $lines}
        lappend lines [pwd] [encoding system]
        set files /tmp
        for {set i 0} {$i < [llength $files]} {incr i} {
            set name [lindex $files $i]
            file lstat $name status
            lappend lines [list $name $status(mode) $status(nlink) $status(ino)]
            switch $status(type) {
                directory {lappend files {*}[glob -nocomplain -directory $name *]}
                link {lappend lines [file readlink $name]}
                file {
                    set channel [open $name rb]
                    lappend lines [read $channel]
                    close $channel
                }
            }
        }
        return $lines
    }}}]
    lappend lines [interp hidden $path] [lmap token [interp aliases $path] {
        list $token [interp alias $path $token]
    }]
    foreach child [interp children $path] {
        set below [list {*}$path $child]
        lappend lines $below [interp limit $below commands] [apply $self $self $below]
    }
    join $lines \n
}}
