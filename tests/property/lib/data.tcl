# Random strings, lists and indices.

# A list of up to MOST results of SCRIPT.
proc several {most script} {
    set results {}
    for {set left [random [expr {$most + 1}]]} {$left > 0} {incr left -1} {
        lappend results [uplevel 1 $script]
    }
    return $results
}

# Up to MOST of PIECES, run together.
proc text_of {pieces most} {
    join [several $most {pick $pieces}] {}
}

# WORDS or nothing, for use with {*}.
proc maybe {args} {
    if {[random 2]} {return $args}
}

# An index near the start or the end, and now and then a malformed one.
proc some_index {} {
    if {[random 25] == 0} {
        return [pick {x {} end- 1.0 08 e {1 +1} {end -1} { 1} {1 } 0x1 +1 1+ end+-1 -1--2 1000000}]
    }
    pick {0 0 1 1 2 3 5 -1 -2 end end end-1 end-2 end-7 end+1 1+1 3-2}
}

# A list of up to four elements, which nests up to DEPTH deep.
proc nested_list {depth} {
    several 4 {
        expr {$depth > 0 && [random 2] ? [nested_list [expr {$depth - 1}]] : [pick {a b 7 {} #c é \{}]}
    }
}
