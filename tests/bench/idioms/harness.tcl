# Runs one idiom at one size, and prints a digest of its result.
#
#   tclsh8.6 harness.tcl FILE NAME SIZE
lassign $argv file wanted size

# Defines an idiom as the body of a procedure, whose argument n is the size.
proc program {name body} {
    if {$name eq $::wanted} {proc main n $body}
}

# Defines an idiom that runs `setup` once, and then `step` for each i from 0 to
# n - 1. Its result is the variable r, which starts as 0.
proc idiom {name setup step} {
    if {$name ne $::wanted} return
    program $name "set r 0\n$setup\nfor {set i 0} {\$i < \$n} {incr i} {$step}\nset r"
}

# These make data for the idioms, with `count` items in a scrambled order.
proc numbers count {
    for {set i 0} {$i < $count} {incr i} {lappend all [expr {$i * 7919 % $count}]}
    return $all
}
proc words count {lmap i [numbers $count] {string cat w $i}}
proc pairs count {
    foreach i [numbers $count] {lappend all w$i $i}
    return $all
}

# Returns a channel to a new file that holds `text`. The file is already deleted.
proc scratch {{text ""}} {
    set channel [file tempfile]
    fconfigure $channel -encoding utf-8
    puts -nonewline $channel $text
    seek $channel 0
    return $channel
}

proc main n {}
source $file
set result [main $size]
if {[string length $result] > 60} {set result [zlib crc32 [encoding convertto utf-8 $result]]}
puts [string map {\n " "} $result]
