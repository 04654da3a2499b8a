# Well-formed regular expressions on short texts: which match is found, how it
# is divided among the groups, and what regsub makes of it.
source [file join [file dirname [info script]] lib generate.tcl]

set chars {a a a b b c . . {[ab]} {[^a]} {\w} {\s} {\W} A é 本 {[b-本]} {\n} { }}
set constraints {^ $ {\m} {\M} {\y} {\Y} {\A} {\Z}}
set quantifiers {* * + + ? *? +? ?? {{2}} {{0,2}} {{1,2}} {{2,}} {{1,2}?} {{0,2}?} {{1,1}} {{1,1}?} {{0}}}

proc atom {depth} {
    set kind [random [expr {$depth > 0 ? 10 : 6}]]
    if {$kind < 2 && [llength $::closed] > 0} {return "\\[pick $::closed]"}
    if {$kind < 6} {return [pick $::chars]}
    if {$kind == 6 || $::groups == 9} {return "(?:[alternation [expr {$depth - 1}]])"}
    set number [incr ::groups]
    set body [alternation [expr {$depth - 1}]]
    if {$::refers} {lappend ::closed $number}
    return ($body)
}

proc piece {depth} {
    switch [random 24] {
        0 - 1 {return [pick $::constraints]}
        2 {return "(?[pick {= !}][pick $::chars][pick {{} * +}][pick $::chars])"}
    }
    set atom [atom $depth]
    if {[random 2]} {return $atom}
    return $atom[pick $::quantifiers]
}

proc alternation {depth} {
    set branches {}
    for {set count [pick {1 1 1 2 2 3}]} {$count > 0} {incr count -1} {
        set branch {}
        for {set size [pick {0 1 1 1 2 2 2 3 3 4}]} {$size > 0} {incr size -1} {
            append branch [piece $depth]
        }
        lappend branches $branch
    }
    join $branches |
}

proc text {} {
    set alphabet [pick {{a b} {a a b c} {a b c " " "\n" A} {a b é 本 " "}}]
    set text {}
    for {set size [random [expr {$::refers ? 8 : [pick {6 12 60}]}]]} {$size > 0} {incr size -1} {
        append text [pick $alphabet]
    }
    return $text
}

for {set case 0} {$case < 1000} {incr case} {
    set groups 0
    set closed {}
    set refers [expr {[random 5] == 0}]
    set pattern [alternation [expr {$refers ? 1 : [pick {1 1 2}]}]]
    # tclsh can loop for ever when a back reference rules out an empty match.
    if {$refers} {set pattern [pick {a . {\w}}](?:$pattern)}
    set options [pick {{} {} {} -nocase -line -linestop -lineanchor {-start 1} {-start 3}}]
    report [list regexp {*}$options -- $pattern [text]]
    report [list regexp -indices -inline {*}$options -- $pattern [text]]
    report [list regexp -all -indices -inline {*}$options -- $pattern [text]]
    report [list regsub {*}[pick {{} -all}] {*}$options -- $pattern [text] [pick {- <&> {\2\1} {\\\&}}]]
}
