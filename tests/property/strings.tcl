# The subcommands of `string`, on ASCII, on wider text and on binary data.
source [file join [file dirname [info script]] lib data.tcl]

set alphabets {{a a b A " " _ 1} {a b é É \xff \0 " "} {a A é € \u0100 \x01 ǅ \u2003 \u0250}}

# A script for TEXT, which may give it as binary data.
proc word {text} {
    if {[random 3] == 0} {return "\[[list binary format a* $text]\]"}
    list $text
}

for {set round 0} {$round < 300} {incr round} {
    set alphabet [pick $alphabets]
    set s [word [text_of $alphabet 8]]
    set part [word [text_of [pick [list $alphabet $alphabet [pick $alphabets]]] 2]]
    set at [list [some_index]]
    set range [list [some_index] [some_index]]
    report "string [pick {length bytelength reverse}] $s"
    report "string [pick {index wordstart wordend}] $s $at"
    # Called by name, tclsh compiles these two, and mistakes some empty ranges.
    report "\[list string\] range $s $range"
    report "\[list string\] replace $s $range [join [maybe $part]]"
    report "string repeat $s [random 4]"
    report "string cat $s $part"
    report "string [pick {tolower toupper totitle}] $s [pick [list {} $at $range]]"
    report "string [pick {trim trimleft trimright}] $s [join [maybe $part]]"
    report "string [pick {first last}] $part $s [join [maybe $at]]"
    report "string [pick {compare equal}] [maybe -nocase] [maybe -length [random 3]] $s $part"
    set pairs [concat {*}[several 4 {list [text_of $alphabet 2] [text_of $alphabet 2]}]]
    report "string map [maybe -nocase] [list $pairs] $s"
    report "split $s $part"
    set class [pick {alnum alpha ascii control digit graph lower print punct space upper wordchar xdigit}]
    report "set at -; list \[string is $class [maybe -strict] -failindex at $s\] \$at"
}

for {set round 0} {$round < 1000} {incr round} {
    set text [text_of {0 0 1 8 9 4294967295 - + . e x b o " " inf nan t no} 4]
    set class [pick {boolean true false double entier integer wideinteger}]
    report "set at -; list \[[list string is $class -failindex at $text]\] \$at"
}
