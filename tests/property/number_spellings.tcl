# Which strings are numbers, which numbers they are, and how doubles print.
source [file join [file dirname [info script]] lib data.tcl]
source [file join [file dirname [info script]] lib numbers.tcl]

set pieces {
    0 0 0 1 1 7 8 9 . . e E + - x X o b f { } \t inf inity NaN ( )
    9223372036854775807 00000000000000000000 308 324
}
for {set round 0} {$round < 5000} {incr round} {
    report [list exactly apply {x {expr {$x * 1}}} [text_of $pieces 5]]
}

for {set round 0} {$round < 1000} {incr round} {
    set digits [random_bits [pick {8 50 56 64 120}]]
    report [list expr $digits.[random 1000]e[expr {[random 700] - 360}]]
    report [list exactly expr double([some_integer])]
}

proc print_with {precision number} {
    set ::tcl_precision $precision
    set text "<[expr {$number * 1.0}]>"
    set ::tcl_precision 0
    return $text
}
for {set round 0} {$round < 2000} {incr round} {
    report [list print_with [pick {0 0 1 3 6 12 15 17}] [some_double]]
}
