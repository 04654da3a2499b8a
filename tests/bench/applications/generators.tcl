# Reports on the access logs that inputs/generators.tcl writes. Each stage of the work is a
# generator, which is a coroutine that pulls items from the stage before it.

namespace eval stream {
    namespace export define each map filter merge batch tee sink
    namespace ensemble create
    variable count 0

    proc Start {command args} {
        variable count
        coroutine ::stream::generator[incr count] Run $command {*}$args
    }
    proc Run {command args} {
        yield [info coroutine]
        $command {*}$args
        return -code break
    }

    # Defines a command that returns a new generator. The body yields each item.
    proc define {name parameters body} {
        set name [string trimright [uplevel 1 {namespace current}] :]::$name
        proc $name.body $parameters $body
        interp alias {} $name {} ::stream::Start $name.body
    }

    # Runs the body for each item, as foreach does, and closes the generator if the loop ends early.
    proc each {variable source body} {
        upvar 1 $variable item
        try {
            while true {
                set item [$source]
                uplevel 1 $body
            }
        } finally {
            if {[namespace which $source] ne ""} {rename $source {}}
        }
    }

    define map {function source} {
        each item $source {yield [{*}$function $item]}
    }
    define filter {predicate source} {
        each item $source {
            if {[{*}$predicate $item]} {yield $item}
        }
    }
    define batch {size source} {
        set items {}
        each item $source {
            lappend items $item
            if {[llength $items] == $size} {
                yield $items
                set items {}
            }
        }
        if {[llength $items]} {yield $items}
    }
    # Merges streams of dicts that are each in the order of one key.
    define merge {key args} {
        set heads {}
        foreach source $args {dict set heads $source [$source]}
        while {[dict size $heads]} {
            set first {}
            dict for {source item} $heads {
                if {$first eq "" || [dict get $item $key] < [dict get $heads $first $key]} {
                    set first $source
                }
            }
            yield [dict get $heads $first]
            try {
                dict set heads $first [$first]
            } on break {} {
                dict unset heads $first
            }
        }
    }
    # Passes each item on, and also pushes it to each sink.
    define tee {sinks source} {
        each item $source {
            foreach sink $sinks {$sink $item}
            yield $item
        }
    }

    # Starts a coroutine that receives items with `yield`, until it is sent an empty one.
    proc sink {command args} {
        variable count
        set name ::stream::sink[incr count]
        coroutine $name [uplevel 1 [list namespace which $command]] {*}$args
        return $name
    }
}

stream define lines {path} {
    set channel [open $path]
    try {
        while {[gets $channel line] >= 0} {yield $line}
    } finally {
        close $channel
    }
}

stream define requests {source} {
    set pattern {^(\S+) \S+ \S+ \[([^\]]+)\] "(\w+) (\S+) [^"]*" (\d+) (\d+) "([^"]*)" (\S+)$}
    stream each line $source {
        if {![regexp $pattern $line -> client stamp method url status bytes agent seconds]} {
            incr ::malformed
            continue
        }
        yield [dict create client $client time [parse_time $stamp] method $method url $url \
            status $status bytes $bytes agent $agent seconds $seconds]
    }
}

# Groups each client's requests into visits, which end after half an hour of silence.
stream define visits {source} {
    stream each request $source {
        dict with request {}
        if {[info exists last($client)] && $time - $last($client) > 1800} {
            yield $open($client)
            unset open($client)
        }
        set last($client) $time
        lappend open($client) $request
    }
    foreach client [lsort -dictionary [array names open]] {yield $open($client)}
}

stream define steps {visit} {
    set from start
    foreach request $visit {
        set to [dict get $request route]
        yield [list $from $to]
        set from $to
    }
}

proc parse_time {stamp} {
    global midnights
    scan $stamp {%[^:]:%d:%d:%d} day hours minutes seconds
    if {![info exists midnights($day)]} {
        set midnights($day) [clock scan $day -format %d/%b/%Y -gmt true]
    }
    expr {$midnights($day) + $hours * 3600 + $minutes * 60 + $seconds}
}

proc decode {text} {
    set text [string map {+ { }} $text]
    regsub -all {%(\w\w)} $text {\\u00\1} text
    encoding convertfrom utf-8 [subst -novariables -nocommands $text]
}

proc add_route {request} {
    lassign [split [dict get $request url] ?] path query
    dict set request route [join [lmap part [split $path /] {
        expr {[string is digit -strict $part] ? ":id" : $part}
    }] /]
    foreach pair [split $query &] {
        lassign [split $pair =] name value
        dict set request query $name [decode $value]
    }
    return $request
}

proc tally {args} {
    set counts {}
    while {[set request [yield]] ne ""} {
        if {[dict exists $request {*}$args]} {dict incr counts [dict get $request {*}$args]}
    }
    lrange [lsort -stride 2 -index 1 -integer -decreasing $counts] 0 7
}

proc percentiles {key} {
    while {[set request [yield]] ne ""} {lappend values [dict get $request $key]}
    set values [lsort -real $values]
    lmap share {0.5 0.9 0.99} {lindex $values [expr {int($share * [llength $values])}]}
}

proc main {} {
    set sinks [dict create status [stream sink tally status] routes [stream sink tally route] \
        searches [stream sink tally query q] seconds [stream sink percentiles seconds]]
    set all [stream merge time {*}[lmap path [lsort [glob *.log]] {requests [lines $path]}]]
    set people [stream filter {apply {request {
        expr {![string match -nocase *bot* [dict get $request agent]]}
    }}} $all]
    set routed [stream tee [dict values $sinks] [stream map ::add_route $people]]

    stream each group [stream batch 50 [visits $routed]] {
        foreach visit $group {
            incr visits
            stream each step [steps $visit] {incr moves($step)}
        }
    }

    puts "$visits visits, $::malformed malformed lines, [array size moves] kinds of step"
    puts "steps: [zlib crc32 [lsort -stride 2 [array get moves]]]"
    dict for {name sink} $sinks {puts "$name: [zlib crc32 [encoding convertto utf-8 [$sink {}]]]"}
}

main
