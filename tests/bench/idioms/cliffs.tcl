# Programs that were once far slower than on tclsh. Each comment names the fault to watch for.

# array startsearch lists every key, to take just one.
program array_first_key {
    for {set i 0} {$i < $n} {incr i} {set a(k$i) 1}
    while {[set id [array startsearch a]; array anymore a $id]} {
        set k [array nextelement a $id]; array donesearch a $id
        unset a($k); incr sum [string length $k]
    }
    set sum
}

# array names replays the order of insertion on each call.
program array_names_small {
    array set a {a 1 b 2 c 3 d 4 e 5 f 6 g 7 h 8 i 9 j 1 k 2 l 3 m 4 n 5}
    for {set i 0} {$i < $n} {incr i} {incr sum [llength [array names a]]}
    set sum
}

# binary scan narrows all of a string with a character past U+FF on each call.
program binary_scan_wide {
    set b [string repeat abc\u4e2d $n]
    for {set i 0} {$i < $n} {incr i} {binary scan $b @[expr {$i * 4}]c v; incr sum $v}
    set sum
}

# A caught error keeps its words alive, so the next change copies the dict.
program caught_error_copies_dict {
    set d {}
    for {set i 0} {$i < $n} {incr i} {
        foreach try {1 2 3 4 5} {catch {dict get $d k$i}}
        dict set d k$i $i
    }
    dict size $d
}

# string match on a fresh slice of Latin-1 text encodes all of it.
program chop_latin1 {
    set s [string repeat \u00e9a [expr {$n / 2}]]
    while {[string length $s]} {
        if {[string match \u00e9* $s]} {incr sum}
        set s [string range $s 1 end]
    }
    set sum
}

# Past 32 at a time, each coroutine maps and unmaps a stack.
program coroutine_batches {
    proc g {} {yield 1; return 2}
    for {set j 0} {$j < $n} {incr j} {
        for {set i 0} {$i < 300} {incr i} {coroutine co$i g}
        for {set i 0} {$i < 300} {incr i} {incr sum [co$i]}
    }
    set sum
}

# concat and eval of lists go through text once one list has been printed.
program eval_printed_list {
    set big [lrepeat 1000 abc]; set cmd [list llength]
    string bytelength $cmd ;# as logging it would
    for {set i 0} {$i < $n} {incr i} {incr sum [eval $cmd [list $big]]}
    set sum
}

# "in" prints each computed double again on every search.
program in_doubles {
    for {set i 0} {$i < $n} {incr i} {lappend l [expr {$i / 7.}]}
    for {set i 0} {$i < $n} {incr i} {incr sum [expr {"x$i" in $l}]}
    set sum
}

# The K idiom copies the list when the command has a {*} word.
program k_expand {
    set q {}
    for {set i 0} {$i < $n} {incr i} {set q [linsert $q[set q {}] end {*}[list a$i b]]}
    llength $q
}

# The K idiom does not extend a string in place (string cat is the same).
program k_string {
    set s {}
    for {set i 0} {$i < $n} {incr i} {set s "$s[set s {}]k$i"}
    string length $s
}

# A lambda that [list] builds is compiled on each call, though its body is the same value.
program lambda_from_list {
    for {set i 0} {$i < $n} {incr i} {incr sum [apply [list {a b} {expr {$a + $b}}] $i 1]}
    set sum
}

# A child with a time limit has nothing inlined.
program limited_child {
    interp create c; interp limit c time -seconds [expr {[clock seconds] + 100}]
    c eval [list apply {n {
        set s 0
        for {set i 0} {$i < $n} {incr i} {set s [expr {$s + $i % 7}]}
        set s
    }} $n]
}

# Each coroutine has a native stack.
program many_coroutines {
    proc g {} {yield; return 1}
    for {set i 0} {$i < $n} {incr i} {coroutine c$i g}
    for {set i 0} {$i < $n} {incr i} {incr sum [c$i]}
    set sum
}

# Methods are compiled again for each object whose namespace, or path, has a name like close.
program object_shadows_builtin {
    oo::class create C {
        variable v
        constructor {} {set v 0; interp alias {} [self namespace]::close {} [self] destroy}
        method m {} {incr v; foreach x {1 2 3} {if {$x > $v} {incr v}}; set v}
    }
    for {set i 0} {$i < 50} {incr i} {lappend objects [C new]}
    for {set i 0} {$i < $n} {incr i} {foreach o $objects {incr sum [$o m]}}
    set sum
}

# Each call with a step trace visits every namespace.
program step_trace_namespaces {
    for {set i 0} {$i < $n} {incr i} {namespace eval ::n$i {}}
    proc t args {}; proc f {} {set x 1}; trace add execution f enterstep t
    for {set i 0} {$i < $n} {incr i} {f; incr sum}
    set sum
}
