# Channels and files. See harness.tcl.

idiom puts_lines {set f [scratch]} {puts $f "line $i"; incr r}
idiom puts_wide {set f [scratch]} {puts $f "\u4e2d\u6587 $i"; incr r}
idiom puts_crlf {set f [scratch]; fconfigure $f -translation crlf} {puts $f "line $i"; incr r}
idiom puts_binary {set f [scratch]; fconfigure $f -translation binary} {puts -nonewline $f [binary format I $i]; incr r}
idiom puts_and_flush {set f [scratch]} {puts $f $i; flush $f; incr r}
idiom puts_and_tell {set f [scratch]} {puts $f $i; set r [tell $f]}
idiom gets_lines {set f [scratch [string repeat "a line of text\n" $n]]} {incr r [gets $f line]}
idiom gets_wide {set f [scratch [string repeat "\u4e2d\u6587 text\r\n" $n]]} {incr r [gets $f line]}
idiom gets_until_eof {set f [scratch [string repeat "text\n" $n]]} {if {![eof $f]} {set r [gets $f]}}
idiom gets_and_tell {set f [scratch [string repeat "text\n" $n]]} {gets $f; set r [tell $f]}
idiom read_chars {set f [scratch [string repeat a\u00e9 $n]]} {set r [read $f 1]}
idiom read_records {set f [scratch [string repeat 01234567 $n]]; fconfigure $f -translation binary} {binary scan [read $f 8] II r x}
idiom read_whole {set f [scratch [string repeat "a line of text\n" 500]]} {seek $f 0; incr r [string length [read $f]]}
idiom read_at_random {set f [scratch [string repeat 01234567 $n]]} {seek $f [expr {$i * 7919 % $n * 8}]; set r [read $f 8]}
idiom copy_channel {set f [scratch [string repeat text 500]]; set g [scratch]} {seek $f 0; seek $g 0; incr r [fcopy $f $g]}
idiom configure_channel {set f [scratch]} {fconfigure $f -buffering line; set r [fconfigure $f -buffering]}
idiom open_and_close {} {close [open [info script]]; incr r}
idiom reflected_channel {
    proc sink {method channel args} {
        switch $method initialize {list initialize finalize watch write} write {string length [lindex $args 0]}
    }
    set f [chan create write sink]
} {puts $f $i; flush $f; incr r}
idiom file_exists {} {incr r [file exists [info script]]}
idiom file_missing {set d [file dirname [info script]]} {incr r [file exists $d/missing$i]}
idiom file_size {} {set r [file size [info script]]}
idiom file_names {} {set p [file join a b f$i.txt]; set r [file tail $p][file dirname $p][file extension $p][file rootname $p]}
idiom file_split {} {set r [file split /usr/lib/f$i]}
idiom file_normalize {} {set r [file normalize /usr/lib/../f$i]}
idiom glob_folder {set d [file dirname [info script]]} {incr r [llength [glob -directory $d *.tcl]]}
