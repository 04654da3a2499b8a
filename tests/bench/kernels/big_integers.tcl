# A factorial, a modular power, and a hash that works in 64 bits.
proc factorial {n} {
    set product 1
    for {set i 2} {$i <= $n} {incr i} {set product [expr {$product * $i}]}
    return $product
}
proc power {base exponent modulus} {
    for {set result 1} {$exponent > 0} {set exponent [expr {$exponent >> 1}]} {
        if {$exponent & 1} {set result [expr {$result * $base % $modulus}]}
        set base [expr {$base * $base % $modulus}]
    }
    return $result
}
proc fnv {count} {
    set hash 0xcbf29ce484222325
    for {set i 0} {$i < $count} {incr i} {
        set hash [expr {(($hash ^ ($i & 255)) * 0x100000001b3) & 0xffffffffffffffff}]
    }
    return $hash
}
set prime [expr {2**2203 - 1}]
puts [list [string length [factorial 5000]] [power 3 [expr {$prime - 1}] $prime] [fnv 300000]]
