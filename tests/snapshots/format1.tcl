# The session in format1.snapshot. It has some of all that is saved.
set shared [string repeat "\u00e9x" 40]
set values [list 7 -7 [expr {2**62}] [expr {2**99}] [expr {0.1}] {} [binary format c* {1 -1}] \
    $shared $shared [dict create a [list 1 2]] "\ud800\0"]
set spelled [expr {1e300 / 3}]
string length $spelled
array set table {a 1 b 2 c 3}
array startsearch table
upvar 0 table(a) element
trace add variable table write {lappend ::log}
trace variable shared u {lappend ::log}
set tcl_precision 0

namespace eval shop {
    variable stock
    variable sold 0
    proc sell {item {count 1} args} {variable sold; incr sold $count}
    namespace export sell
    namespace ensemble create -parameters item
    namespace path ::tcl::mathop
    namespace unknown ::list
}
namespace import shop::sell
rename lreverse backwards
string length [clock format 0 -gmt 1]
trace add execution sell enter {lappend ::log}

oo::class create Counter {
    variable count
    constructor {start} {set count $start}
    destructor {lappend ::log gone}
    method bump {} {incr count}
    forward again my bump
}
oo::class create Loud {method bump {} {return [next]!}}
Counter create counter 5
oo::objdefine counter mixin Loud

interp create -safe guest
interp alias guest up {} string toupper
interp limit guest commands -value 99999999 -command {set ::passed 1}
guest eval {proc shout text {up $text}}

package ifneeded late 1.2 {package provide late 1.2}
after idle {set ::was_idle 1}
after 0 {set ::was_due 1}
interp bgerror {} {lappend ::log}
expr {srand(42)}
file mkdir /tmp/notes
apply {{} {set f [open /tmp/notes/a w]; puts $f "caf\u00e9"; close $f}}
file link -hard /tmp/b /tmp/notes/a
file link -symbolic /tmp/c /tmp/notes
cd /tmp/notes
fconfigure stdout -translation crlf
encoding dirs /tmp
[zlib stream deflate] close
