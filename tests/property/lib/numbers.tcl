# Generators of numbers and of text that is nearly one.

proc random_bits {count} {
    set bits 0
    for {set i 0} {$i < $count} {incr i 8} {set bits [expr {$bits << 8 | [random 256]}]}
    expr {$bits >> (-$count % 8)}
}

# Often next to a width at which the representation changes.
proc some_integer {} {
    set width [pick {1 2 3 8 16 31 32 53 62 63 64 65 127 128 200}]
    set n [expr {[random 2] ? [random_bits $width] : 2**$width + [random 3] - 1}]
    expr {[random 3] ? $n : -$n}
}

# tclsh prints many powers of two in digits that do not read back, or in more
# than it needs, so tests keep away from those or show them with `exactly`.
proc is_power_of_two {d} {
    binary scan [binary format Q $d] W bits
    expr {$bits % 2**52 == 0}
}

# The result of a command, with a double in all its digits.
proc exactly {args} {
    set result [uplevel 1 $args]
    if {[string is entier $result] || [catch {format %.17g $result} digits]} {
        return $result
    }
    return "double $digits"
}

# Finite, and of any magnitude.
proc some_double {} {
    while 1 {
        set d [any_double]
        if {![is_power_of_two $d] || $d == 0 || abs(log(abs($d))) < 10} {return $d}
    }
}

proc any_double {} {
    switch [random 4] {
        0 {return [pick {0.0 -0.0 0.5 1.0 -1.5 2.5 0.1 1e-5 1e16 1e17 1e300 5e-324}]}
        1 {return [expr {([random 2000] - 1000) / 10.0 ** [random 6]}]}
        2 {return [expr {double([some_integer]) * 3}]}
    }
    binary scan [binary format W [expr {[random 2047] << 52 | [random_bits 52]}]] Q d
    return $d
}

proc some_number {} {expr {[random 3] ? [some_integer] : [some_double]}}

# Mostly a number.
proc some_operand {} {
    if {[random 8]} {return [some_number]}
    pick {{} abc 08 0o9 0x1F 017 { 7 } 1.50 Inf -Inf NaN yes off {1 2} é}
}
