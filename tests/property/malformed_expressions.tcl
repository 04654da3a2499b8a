# Random runs of lexemes: the message, errorCode and errorInfo of each.
source [file join [file dirname [info script]] lib data.tcl]
source [file join [file dirname [info script]] lib numbers.tcl]

set a 1
set structure {1 1 2 ( ) ) max( , ? : + * ! && { }}
set lexemes [list {*}$structure {*}{
    0 8 0x 0b 0o 0B .5 . e E _ x tr no inf nan( eq ne in ni = == < << ** | ~ - #
    $a $ $a( {[set a]} {"q"} {{b}} {"$a"} ; {[set a "b"c]}
} \" \{ \} \[ \] \\ \\\n \$\{]

# Only what the parser adds to errorInfo, and not the commands around it.
proc outcome {expression} {
    if {![catch {uplevel #0 [list expr $expression]} result options]} {return $result}
    list $result [dict get $options -errorcode] \
        [regexp -inline {\(parsing expression ".*?"\)\n} [dict get $options -errorinfo]]
}

for {set round 0} {$round < 6000} {incr round} {
    set text [text_of [pick [list $structure $lexemes]] 9]
    # Long enough for the message to leave some of it out.
    if {[random 4] == 0} {set text [string repeat 1+ [random 14]]$text}
    if {[random 4] == 0} {append text [string repeat +1 [random 14]]}
    report [list outcome $text]
}
