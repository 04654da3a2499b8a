# TclOO: making objects, and calling inherited methods.
oo::class create Shape {
    variable x y
    constructor {a b} {lassign [list $a $b] x y}
    method move {dx dy} {
        incr x $dx
        incr y $dy
    }
    method weight {} {expr {$x + $y + [my Area]}}
}
oo::class create Square {
    superclass Shape
    variable side
    constructor {a b size} {
        next $a $b
        set side $size
    }
    method Area {} {expr {$side * $side}}
}
proc run {count} {
    for {set i 0} {$i < $count} {incr i} {
        set shape [Square new $i 1 3]
        for {set j 0} {$j < 10} {incr j} {
            $shape move 1 $j
            incr sum [$shape weight]
        }
        $shape destroy
    }
    return $sum
}
puts [run 25000]
