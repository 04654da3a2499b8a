# Jumbles of regular expression syntax: which are refused and why, and what
# regexp -about says of the rest.
source [file join [file dirname [info script]] lib generate.tcl]

set starts {{} {} {} {} (?b) (?e) (?x) (?xb) (?i) (?q) ***: ***=}
set fragments {
    a b z 0 1 2 , - - : = . * + ? | ^ $ ( ( ) ) [ [ ] ] \{ \} \\ # { } é
    (?: (?= (?# {[^} {[:} {:]} {[.} {.]} {[=} {=]} {[:alpha:]} {[.space.]} {[a-z]} {{1,2}} {{3}}
    {\(} {\)} {\{} {\}} {\<} {\1} {\12} {\0} {\d} {\W} {\x4} {\u} {\c} {\n} {\Z}
}

for {set case 0} {$case < 3000} {incr case} {
    set pattern [pick $starts]
    for {set size [expr {1 + [random 6]}]} {$size > 0} {incr size -1} {
        append pattern [pick $fragments]
    }
    report [list regexp -about -- $pattern]
    report [list regexp -all -inline -- $pattern "ab z0-1,\[é\]*a{1}(2)^$\\"]
}
