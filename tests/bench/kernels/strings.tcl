# Building, scanning, splitting and formatting text.
proc build {count} {
    set text ""
    for {set i 0} {$i < $count} {incr i} {
        append text [format "%s,%d,%s\n" item$i [expr {$i % 97}] [string repeat ab [expr {$i % 5}]]]
    }
    return $text
}
proc vowels {text} {
    set count 0
    for {set i 0} {$i < [string length $text]} {incr i} {
        switch -- [string index $text $i] {a - e - i - o - u {incr count}}
    }
    return $count
}
proc rewrite {text} {
    set out ""
    foreach line [split $text \n] {
        lassign [split $line ,] name number tail
        if {[string first 7 $name] < 0 && ![string match *b $tail]} continue
        append out [string toupper [string range $name 0 2]] : [string map {a 1 b 2} $tail] " "
    }
    string length [string trim $out]
}
set text [build 100000]
puts [list [string length $text] [vowels $text] [rewrite $text]]
