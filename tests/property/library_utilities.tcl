# Version numbers, index names and word boundaries.

proc text_of {pieces most} {
    join [lmap _ [lrepeat [random [expr {$most + 1}]] {}] {pick $pieces}] {}
}

proc version {} {
    string cat [pick {0 1 2 01 10}] [text_of {.0 .0 .1 .2 .10 a0 a1 b1 .} 3]
}

proc requirement {} {
    set min [version]
    pick [list $min $min- $min-$min $min-[version]]
}

for {set i 0} {$i < 1500} {incr i} {
    report [list package vcompare [version] [version]]
    report [list package vsatisfies [version] [requirement] [requirement]]
    report [list auto_qualify [text_of {a b : ::} 5] [pick {:: ::n ::n::m}]]
    report [list [pick {
        tcl_endOfWord tcl_startOfNextWord tcl_startOfPreviousWord
        tcl_wordBreakAfter tcl_wordBreakBefore
    }] [text_of [list a _ 7 \u00e9 " " " " , \n] 9] [pick {-1 0 1 2 3 5 8 12 end}]]
}
