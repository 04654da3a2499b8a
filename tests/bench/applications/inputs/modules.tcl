# Writes a tree of 1,000 module files: 250 packages in four versions, most of which depend on
# others. It also copies the modulecmd.tcl of Debian's environment-modules, whose own folder a
# sandbox cannot see.

proc write {path text} {
    file mkdir [file dirname $path]
    set channel [open $path w]
    puts $channel $text
    close $channel
}

set fields {chemistry compilers genomics libraries tools}
set topics {solver toolkit library viewer profiler assembler runtime}
for {set number 0} {$number < 250} {incr number} {
    set name pkg$number
    set folder [file join modulefiles [lindex $fields [expr {$number % 5}]] $name]
    set topic [lindex $topics [expr {$number % 7}]]
    set needs {}
    foreach divisor {2 3 7} {
        if {$number >= $divisor} {lappend needs pkg[expr {$number / $divisor}]}
    }
    foreach version {1.2 1.10 2.0.1 3.4} {
        set text [subst -nocommands {#%Module1.0
proc ModulesHelp {} {
    puts stderr "Sets up the environment for $name $version."
}
module-whatis "Name: $name"
module-whatis "Description: a $topic, version $version"
conflict $name
set root /opt/software/$name/$version
setenv [string toupper $name]_ROOT \$root
prepend-path PATH \$root/bin
prepend-path LD_LIBRARY_PATH \$root/lib
append-path PKG_CONFIG_PATH [file join \$root lib pkgconfig]
}]
        foreach need [lsort -unique $needs] {append text "prereq $need\n"}
        write [file join $folder $version] $text
    }
    if {$number % 4 == 0} {
        write [file join $folder .modulerc] "#%Module1.0\nmodule-version $name/2.0.1 default stable"
    }
}

file copy [lindex [glob /usr/lib/*/modulecmd.tcl] 0] modulecmd.tcl
