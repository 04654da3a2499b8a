# Random reads and writes, through each translation, encoding and buffer size.

# No CR comes just before a CRLF, since tclsh then overlooks the line end.
proc text {} {
    set text {}
    for {set n [random 30]} {$n > 0} {incr n -1} {
        append text [pick [list a bc " " \n \n \rx \xE9 \u20AC \u3042 0123456789]]
    }
    return $text
}
proc hex {text} {binary encode hex [encoding convertto utf-8 $text]}

set f [file tempfile]
for {set round 0} {$round < 1500} {incr round} {
    set encoding [pick {utf-8 utf-8 binary iso8859-1 cp1252 unicode euc-jp}]
    set size [pick {4096 4096 7 16 20}]
    seek $f 0
    chan truncate $f 0
    fconfigure $f -encoding $encoding -buffersize $size -buffering [pick {full line none}] \
        -translation [list [pick {auto lf cr crlf}] [pick {lf cr crlf}]]
    puts $f [text]
    puts -nonewline $f [text]
    set log [list [fconfigure $f] [tell $f]]
    seek $f 0
    for {set step 0} {$step < 6} {incr step} {
        switch [pick {gets gets gets some some rest}] {
            gets {lappend log [gets $f line] [hex $line]}
            some {lappend log [hex [read $f [random 9]]]}
            rest {lappend log [hex [read $f]] [eof $f] [tell $f]}
        }
    }
    puts $log
}
