# `format` and `scan`, with format strings that are mostly well formed.
source [file join [file dirname [info script]] lib data.tcl]
source [file join [file dirname [info script]] lib numbers.tcl]

proc format_field {conversions} {
    string cat % [text_of {- + { } 0 #} 3] [pick {{} {} 1 7 25}] \
        [pick {{} {} . .0 .1 .3 .20}] [pick {{} {} {} h l ll}] [pick $conversions]
}

for {set round 0} {$round < 2000} {incr round} {
    report [list format <[format_field {d i u o x X b}]> [some_integer]]
    report [list format <[format_field {e E f g G}]> [some_number]]
    report [list format <[format_field {s s d f}]> [string range <[some_operand]> 1 end-1]]
    report [list format [text_of {% % % %% 1$ 2$ 0$ * . 3 - l d s x z é} 6] \
        {*}[text_of {{ 4} { -3} { 66}} 4]]
}

proc scan_field {} {
    if {[random 5] == 0} {return [pick {{ } , a é %% %n %c %*c}]}
    string cat % [pick {{} {} {} *}] [pick {{} {} {} 0 1 2 4}] [pick [list \
        d d i o x b u f g s ld lld llx hd "\[[text_of {^ a c 1 9 - - ]} 4]\]"]]
}

proc scan_into_variables {text format count} {
    set names [lrange {a b c d} 0 $count-1]
    list [scan $text $format {*}$names] [lmap name $names {
        if {[info exists $name]} {set $name} else {string cat unset}
    }]
}

set pieces {0 0 1 7 9 - + . e x b a c , % \] é { } { } in f nan 18000000000000000001}
for {set round 0} {$round < 3000} {incr round} {
    set text [text_of $pieces 7]
    set format [scan_field]
    while {[random 2]} {append format [scan_field]}
    report [list scan $text $format]
    report [list scan_into_variables $text $format [pick {1 1 2}]]
    report [list scan_into_variables "1 2 3" \
        [text_of {% %d %d %1$d %2$s %0$ * 1 l L c n \[ \] ^ { }} 4] [random 3]]
}
