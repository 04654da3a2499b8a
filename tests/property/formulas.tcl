# Sums of products of local variables and numbers, of every kind and size.
source [file join [file dirname [info script]] lib generate.tcl]

proc operand {} {pick {{$a} {$b} {$c} {$a} {$b} {$c} 0 2 7 0.0 1.5 1e308 9007199254740993}}
proc number {} {
    expr [pick {0.0 -0.0 1.5 -2.25 0.1 3.0 1e-30 1e30 1e300 1e-320 Inf -Inf 0.3 7.7 -1e10 3 0}]
}

for {set round 0} {$round < 6000} {incr round} {
    set formula [operand]
    foreach _ [lrepeat [expr {2 + [random 4]}] {}] {append formula " [pick {+ - * * /}] [operand]"}
    report [list apply [list {a b c} [list expr $formula]] [number] [number] [number]]
}
