# Requires each package of tcllib in an interpreter of its own, and prints what
# that defined, or why it failed.
source [file join [file dirname [info script]] lib work.tcl]

# Counts the commands outside the namespaces that the shell itself fills. tclsh's
# `clock` loads msgcat.
set census {{} {
    set count 0
    set waiting [namespace children ::]
    while {[llength $waiting] > 0} {
        set waiting [lassign $waiting name]
        if {$name in {::tcl ::zlib ::pkg ::msgcat} || [string match ::oo::Obj* $name]} continue
        incr count [llength [info commands ${name}::*]]
        lappend waiting {*}[namespace children $name]
    }
    return $count
}}

proc try_package {name version} {
    set child [interp create]
    $child eval {
        foreach command {exec socket load unload} {rename $command {}}
        unset command
    }
    if {[catch {$child eval [list package require -exact $name $version]} outcome]} {
        puts "$name $version does not load"
        puts stderr "$name $version: $outcome"
    } else {
        puts "$name $version defines [$child eval [list apply $::census]] commands"
        incr ::loaded
    }
    interp delete $child
}

catch {package require "something that makes every index be read"}
foreach name [lsort [package names]] {
    foreach version [lsort [package versions $name]] {
        if {[string match */tcllib* [package ifneeded $name $version]]} {
            try_package $name $version
        }
    }
}
puts "$loaded packages load"
if {$loaded < 350} {error "much of tcllib is missing"}
