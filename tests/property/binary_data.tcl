# `binary`: packing, unpacking, and decoding text that may be damaged.
source [file join [file dirname [info script]] lib data.tcl]
source [file join [file dirname [info script]] lib numbers.tcl]

proc some_hex {} {text_of {00 01 20 61 7f 80 c3 f0 ff} 20}

proc some_count {} {pick {{} {} {} * * 0 1 2 3 9}}

# An argument that is usually right for the field.
proc argument_for {letter count} {
    switch -glob -- $letter {
        [xX@] {return {}}
        [aAz] {return [list [text_of {a é € { }} 5]]}
        [bB] {return [list [text_of {0 1 1 0 1 0 1 0 1 2} 11]]}
        [hH] {return [list [text_of {0 9 a F 3 c 7 e g} 5]]}
    }
    set numbers {}
    for {set n [expr {$count eq "" ? 1 : [random 5]}]} {$n > 0} {incr n -1} {
        if {$letter in {f r R d q Q}} {
            lappend numbers [some_double]
        } else {
            lappend numbers [expr {[some_integer] % 2**64 - 2**62}]
        }
    }
    list $numbers
}

proc pack {args} {binary encode hex [binary format {*}$args]}

proc unpack {hex format} {
    set names {a b c}
    set count [binary scan [binary decode hex $hex] $format {*}$names]
    lmap name [lrange $names 0 $count-1] {
        set value [set $name]
        if {[regexp {e[-+]} $value]} {set value [lmap d $value {exactly set d}]}
        binary encode hex $value
    }
}

set letters {a A b B h H c c s S t i I n w W m f r R d q Q x x X X @ @ z}
for {set round 0} {$round < 2500} {incr round} {
    set format {}
    set arguments {}
    for {set n [random 4]} {$n >= 0} {incr n -1} {
        set letter [pick $letters]
        set count [some_count]
        # tclsh mistakes which argument follows X0, and may crash.
        if {"$letter$count" eq "X0"} continue
        append format [pick {{} {} { }}] $letter [pick {{} {} u}] $count
        lappend arguments {*}[argument_for $letter $count]
    }
    report [list pack $format {*}$arguments]
    report [list unpack [some_hex] $format]
}

proc encode {encoding hex args} {
    binary encode $encoding {*}$args [binary decode hex $hex]
}
proc decode {args} {binary encode hex [binary decode {*}$args]}

for {set round 0} {$round < 2000} {incr round} {
    set encoding [pick {base64 uuencode}]
    report [list encode $encoding [some_hex] -maxlen [random 14] \
        {*}[pick {{} {-wrapchar {}} {-wrapchar |} {-wrapchar \r\n} {-wrapchar \n\n}}]]

    set text [pick [list [encode $encoding [some_hex] -maxlen 9] [some_hex]]]
    while {[random 2]} {
        set at [random [expr {[string length $text] + 1}]]
        set text [string range $text 0 $at-1][text_of {= = A ` x { } \n \t ~} 2][
            string range $text $at+[random 3] end]
    }
    report [list decode [pick [list $encoding $encoding hex]] {*}[pick {{} -strict}] $text]
}
