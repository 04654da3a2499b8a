# A linter of Tcl source. It splits scripts into commands and words, follows the variables of each
# procedure, and checks calls against a table of signatures. It reads some of tcllib's modules.

namespace eval lint {
    variable findings {}
    variable file {}
    variable statistics
    variable procedures

    # A letter for each argument: x any, c code, e expression, n a variable that is set, v one that
    # is read, l a list of variables that are set. A ? makes it optional, and a * repeats it.
    variable signatures {
        append {n x*}  break {}  catch {c n? n?}  continue {}  error {x x? x?}  eval {x x*}
        expr {e x*}  for {c e c c}  format {x x*}  gets {x n?}  global {n*}  incr {n x?}
        join {x x?}  lappend {n x*}  lassign {x n*}  lindex {x x*}  linsert {x x x*}  list {x*}
        llength {x}  lrange {x x x}  lreplace {x x x x*}  lset {v x x*}  puts {x x? x?}
        return {x*}  scan {x x n*}  split {x x?}  unset {v*}  variable {n x*}  while {e c}
        {array set} {n x}  {array get} {v x?}  {array names} {v x? x?}  {binary scan} {x x n*}
        {dict for} {l x c}  {dict set} {n x x x*}  {info exists} {n}  {namespace eval} {x c}
        {string length} {x}  {string range} {x x x}  {string index} {x x}
    }
}

proc lint::report {line rule message} {
    variable findings
    variable file
    lappend findings [dict create file $file line $line rule $rule message $message]
}

# Returns the commands of a script, each as a list of words. A word is its text and its line.
proc lint::split_script {script line} {
    set commands {}
    set pending {}
    set start $line
    foreach text [split $script \n] {
        if {$pending eq ""} {set start $line}
        incr line
        append pending $text \n
        if {![info complete $pending]} continue
        if {![regexp {^\s*(#|$)} $pending]} {lappend commands {*}[split_words $pending $start]}
        set pending {}
    }
    if {$pending ne ""} {report $start incomplete "the command does not end"}
    return $commands
}

proc lint::split_words {text line} {
    set commands {}
    set words {}
    set length [string length $text]
    set index 0
    while {$index < $length} {
        set char [string index $text $index]
        if {$char eq "\\" && [string index $text $index+1] eq "\n"} {
            incr index 2
            incr line
        } elseif {$char eq ";" || $char eq "\n"} {
            if {[llength $words]} {lappend commands $words}
            set words {}
            incr index
        } elseif {[string is space $char]} {
            incr index
        } elseif {$char eq "#" && ![llength $words]} {
            break
        } else {
            set end [word_end $text $index]
            set word [string range $text $index $end-1]
            lappend words [list $word $line]
            incr line [regexp -all \n $word]
            set index $end
        }
    }
    if {[llength $words]} {lappend commands $words}
    return $commands
}

proc lint::word_end {text index} {
    set first [string index $text $index]
    if {$first eq "\{"} {set index [closer $text $index \{ \}]}
    set quoted [expr {$first eq "\""}]
    for {incr index $quoted} {$index < [string length $text]} {incr index} {
        switch -exact -- [string index $text $index] {
            \\ {
                if {!$quoted && [string index $text $index+1] eq "\n"} break
                incr index
            }
            \[ {set index [closer $text $index \[ \]]}
            \" {set quoted 0}
            " " - \t - \n - ";" {if {!$quoted} break}
        }
    }
    return $index
}

proc lint::closer {text index open close} {
    set depth 0
    for {set length [string length $text]} {$index < $length} {incr index} {
        set char [string index $text $index]
        if {$char eq "\\"} {
            incr index
        } elseif {$char eq $open} {
            incr depth
        } elseif {$char eq $close && [incr depth -1] == 0} {
            break
        }
    }
    return $index
}

proc lint::is_braced {text} {expr {[string match "\{*\}" $text] && ![string match {{\*}?*} $text]}}
proc lint::bare {text} {expr {[is_braced $text] ? [string range $text 1 end-1] : $text}}

proc lint::use {name line scopeName} {
    upvar 1 $scopeName scope
    regsub {\(.*} $name {} name
    if {[string match *::* $name] || ![string is wordchar -strict $name]} return
    if {![info exists scope($name)]} {report $line undefined "$name may not be set"}
    set scope($name) used
}

proc lint::define {name scopeName} {
    upvar 1 $scopeName scope
    set name [namespace tail [lindex [split $name (] 0]]
    if {![info exists scope($name)]} {set scope($name) set}
}

proc lint::check_substitutions {text line scopeName} {
    upvar 1 $scopeName scope
    set index 0
    while {[regexp -indices -start $index {[\\$\[]} $text match]} {
        set index [lindex $match 0]
        switch -- [string index $text $index] {
            \\ {incr index}
            $ {
                if {[regexp -start $index {\A\$\{?([\w:]+)} $text -> name]} {use $name $line scope}
            }
            \[ {
                set end [closer $text $index \[ \]]
                check_script [string range $text $index+1 $end-1] $line scope
                set index $end
            }
        }
        incr index
    }
}

proc lint::check_word {kind word scopeName} {
    upvar 1 $scopeName scope
    lassign $word text line
    if {![is_braced $text]} {
        check_substitutions $text $line scope
        if {$kind eq "e" && [regexp {[$\[]} $text]} {report $line unbraced "brace the expression"}
    }
    switch -- $kind {
        c {if {[is_braced $text]} {check_script [bare $text] $line scope}}
        e {if {[is_braced $text]} {check_substitutions [bare $text] $line scope}}
        n {define $text scope}
        v {use $text $line scope}
        l {foreach name [regexp -all -inline {\w+} $text] {define $name scope}}
    }
}

proc lint::check_script {script line scopeName} {
    variable signatures
    variable statistics
    upvar 1 $scopeName scope
    foreach words [split_script $script $line] {
        incr statistics(commands)
        set arguments [lassign $words head]
        lassign $head name line
        set name [string trimleft $name :]
        set pair [list $name [lindex $arguments 0 0]]
        if {[info commands ::lint::special::$name] eq "::lint::special::$name"} {
            set kinds [special::$name $arguments]
        } elseif {[dict exists $signatures $pair]} {
            set rest [lrange $arguments 1 end]
            set kinds [list x {*}[expand [dict get $signatures $pair] $rest $head]]
        } elseif {[dict exists $signatures $name]} {
            set kinds [expand [dict get $signatures $name] $arguments $head]
        } else {
            check_word x $head scope
            set kinds {}
        }
        foreach word $arguments kind [lrange $kinds 0 [llength $arguments]-1] {
            check_word $kind $word scope
        }
    }
}

# Gives the kind of each argument, and reports a call that has too few or too many.
proc lint::expand {signature arguments head} {
    set kinds {}
    foreach item $signature {
        set left [expr {[llength $arguments] - [llength $kinds]}]
        lassign [split $item {}] kind count
        switch -- $count {
            * {lappend kinds {*}[lrepeat [expr {max($left, 0)}] $kind]}
            ? {if {$left > 0} {lappend kinds $kind}}
            default {lappend kinds $kind}
        }
    }
    if {[llength $kinds] != [llength $arguments]} {
        report [lindex $head 1] arity "wrong number of arguments to [lindex $head 0]"
    }
    return $kinds
}

# These commands have a grammar of their own. Each procedure returns the kinds of the arguments.
namespace eval lint::special {
    proc set {arguments} {expr {[llength $arguments] == 1 ? "v" : "n x"}}
    proc upvar {arguments} {concat [lrepeat [expr {[llength $arguments] % 2}] x] [lrepeat 9 x n]}
    proc foreach {arguments} {list {*}[lrepeat [expr {[llength $arguments] / 2}] l x] c}
    proc if {arguments} {
        ::set next e
        lmap word $arguments {
            ::switch -- [lindex $word 0] {
                elseif {::set next e; string cat x}
                then - else {string cat x}
                default {lindex [list $next [::set next c]] 0}
            }
        }
    }
    proc switch {arguments} {
        lassign [lindex $arguments end] text line
        catch {
            ::foreach {pattern body} [::lint::bare $text] {
                uplevel 1 [list check_script $body $line scope]
            }
        }
        return {}
    }
    proc proc {arguments} {
        ::if {[llength $arguments] == 3} {::lint::check_procedure {*}$arguments}
        return {}
    }
}

proc lint::check_procedure {name parameters body} {
    variable procedures
    lassign $name name line
    if {[incr procedures($name)] > 1} {report $line redefined "$name is defined again"}
    if {![is_braced [lindex $body 0]]} return
    foreach parameter [bare [lindex $parameters 0]] {set scope([lindex $parameter 0]) used}
    check_word c $body scope
    foreach variable [lsort [array names scope]] {
        if {$scope($variable) eq "set"} {report $line unused "$variable is never read in $name"}
    }
}

proc lint::check_file {path} {
    variable file [file tail $path]
    set channel [open $path]
    fconfigure $channel -encoding utf-8
    set source [read $channel]
    close $channel
    foreach text [split $source \n] {
        incr line
        if {[string length $text] > 100} {report $line long "the line is too long"}
        if {$text ne [string trimright $text]} {report $line space "the line ends with a space"}
    }
    array set scope {}
    check_script $source 1 scope
}

proc lint::summarize {} {
    variable findings
    variable statistics
    foreach finding $findings {
        dict with finding {
            dict incr counts $rule
            lappend lines [format "%s:%d: %s (%s)" $file $line $message $rule]
        }
    }
    puts "$statistics(commands) commands: [lsort -stride 2 $counts]"
    puts [zlib crc32 [encoding convertto utf-8 [join [lsort -dictionary $lines] \n]]]
}

set tcllib [lindex [glob /usr/share/tcltk/tcllib*] 0]
foreach module {cmdline csv ftp json mime uri yaml} {
    foreach path [lsort [glob -directory [file join $tcllib $module] *.tcl]] {
        lint::check_file $path
    }
}
lint::summarize
