# Well-formed expressions, over every operator and function.
source [file join [file dirname [info script]] lib data.tcl]
source [file join [file dirname [info script]] lib numbers.tcl]

set binary {+ - * / % & | ^ < <= > >= == != eq ne in ni && ||}
set functions {
    abs acos asin atan bool ceil cos cosh double entier exp floor int isqrt log
    log10 round sin sinh sqrt tan tanh wide
}

proc leaf {} {
    if {[random 2]} {return [some_number]}
    return "{[some_operand]}"
}

proc expression {depth} {
    if {[incr depth -1] < 0} {return [leaf]}
    set a [expression $depth]
    switch [random 10] {
        0 {return "[pick {- + ~ !}]($a)"}
        1 {return "[pick $::functions]($a)"}
        2 {return "[pick {atan2 fmod hypot max min pow}]($a, [expression $depth])"}
        3 {return "($a ? [expression $depth] : [expression $depth])"}
        4 {return "(($a) [pick {<< >>}] [pick {-1 0 1 31 62 63 64 65 130}])"}
        5 {return "(($a) ** [pick {-2 -1 0 2 3 7 0.5}])"}
        6 {return "($a [pick $::binary] [expression $depth])"}
    }
    return "$a [pick $::binary] [expression $depth]"
}

for {set round 0} {$round < 4000} {incr round} {
    report [list exactly expr [expression [pick {1 1 2 3}]]]
}

# Operands that are not known when the expression is compiled.
for {set round 0} {$round < 3000} {incr round} {
    set body "expr {\$a [pick $binary] \$b}"
    report [list exactly apply [list {a b} $body] [some_operand] [some_operand]]
}

# Precedence, with operands that suit every operator.
for {set round 0} {$round < 1000} {incr round} {
    set text [random 4]
    for {set n [random 5]} {$n >= 0} {incr n -1} {
        append text " " [pick [list {*}$binary >> {<< 1 +} {? 2 :}]] \
            " " [pick {{} {} - ! ~}] [random 4]
    }
    report [list expr $text]
}

for {set round 0} {$round < 1000} {incr round} {
    set operator [pick [lrange $binary 0 end-2]]
    report [list exactly ::tcl::mathop::$operator [some_operand] [some_operand] \
        {*}[several 2 some_operand]]
    report [list expr srand([some_integer])+rand()]
}
