# Runs Environment Modules over the tree that inputs/modules.tcl writes. Each command has a new
# interpreter, as it would have a new process. tclsh also loads the program's C extension, as it
# does when installed. A sandbox cannot, so there the program uses its own equivalents in Tcl.

proc collect {args} {
    append ::output [lindex $args end] \n
}

proc finish {{status 0}} {
    if {$status != 0} {error "modulecmd.tcl failed: $::output"}
}

proc module {args} {
    set ::output {}
    set child [interp create]
    interp alias $child puts {} collect
    interp alias $child exit {} finish
    $child eval [list set argv0 modulecmd.tcl]
    $child eval [list set argv [list sh --no-pager --width=100 --color=never {*}$args]]
    $child eval [list source modulecmd.tcl]
    interp delete $child
    set lines [split [string map [list [pwd] .] $::output] \n]
    puts "$args: [llength $lines] lines, [zlib crc32 [lsort $lines]]"
}

foreach name [array names env -regexp {MODULE|^_LMFILES_}] {unset env($name)}
set env(HOME) [pwd]
set env(MANPATH) /usr/share/man
set env(MODULEPATH) [join [lsort [glob -directory [pwd] modulefiles/*]] :]

module avail
module whatis pkg17 pkg120
module search profiler
module load --auto pkg249 pkg131
module list
