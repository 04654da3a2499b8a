# The parts of `file` that only work on names.

proc name {} {
    set name {}
    for {set n [random 6]} {$n > 0} {incr n -1} {
        append name [pick {a b.c / / // . .. .d "e f" \\ :}]
    }
    return $name
}

for {set round 0} {$round < 3000} {incr round} {
    report [list file [pick {dirname extension nativename pathtype rootname split tail}] [name]]
    report [list file join [name] [name] [name]]
}
