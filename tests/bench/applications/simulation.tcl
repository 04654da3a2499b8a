# A discrete-event simulation of a warehouse. Each order, machine and supplier is a coroutine that
# waits for simulated time or for a resource, and observers follow the run through callbacks and
# traces.

namespace eval sim {
    namespace export now schedule process hold using
    variable now 0.0
    variable heap {}
    variable serial 0

    proc now {} {
        variable now
        return $now
    }

    proc Earlier {a b} {
        lassign $a time_a serial_a
        lassign $b time_b serial_b
        expr {$time_a < $time_b || ($time_a == $time_b && $serial_a < $serial_b)}
    }

    proc schedule {delay args} {
        variable heap
        variable serial
        set event [list [expr {[now] + $delay}] [incr serial] $args]
        set index [llength $heap]
        lappend heap $event
        while {$index > 0} {
            set parent [expr {($index - 1) / 2}]
            if {![Earlier $event [lindex $heap $parent]]} break
            lset heap $index [lindex $heap $parent]
            set index $parent
        }
        lset heap $index $event
        return
    }

    proc Pop {} {
        variable heap
        set first [lindex $heap 0]
        set event [lindex $heap end]
        set heap [lrange $heap 0 end-1]
        set size [llength $heap]
        for {set index 0} {[set child [expr {2 * $index + 1}]] < $size} {set index $child} {
            if {$child + 1 < $size && [Earlier [lindex $heap $child+1] [lindex $heap $child]]} {
                incr child
            }
            if {![Earlier [lindex $heap $child] $event]} break
            lset heap $index [lindex $heap $child]
        }
        if {$size} {lset heap $index $event}
        return $first
    }

    # Runs a batch of events, and then lets the event loop run, as a program with a display would.
    proc Advance {until} {
        variable now
        variable heap
        for {set count 0} {$count < 20} {incr count} {
            if {![llength $heap] || [lindex $heap 0 0] > $until} {
                set ::sim::finished true
                return
            }
            lassign [Pop] now - command
            uplevel #0 $command
        }
        after idle [namespace code [list Advance $until]]
    }

    proc run {until} {
        after 0 [namespace code [list Advance $until]]
        vwait ::sim::finished
    }

    proc process {args} {
        variable serial
        schedule 0 coroutine ::sim::process[incr serial] {*}$args
    }

    proc hold {delay} {
        schedule $delay [info coroutine]
        yield
    }

    # Holds a resource while the body runs.
    proc using {resource body} {
        $resource acquire
        try {
            uplevel 1 $body
        } finally {
            $resource release
        }
    }
}
namespace import sim::*

oo::class create Observable {
    variable listeners
    method on {event args} {lappend listeners($event) $args}
    method Emit {event args} {
        if {![info exists listeners($event)]} return
        foreach listener $listeners($event) {{*}$listener {*}$args}
    }
}

oo::class create Resource {
    superclass Observable
    variable free waiting

    constructor {capacity} {
        set free $capacity
        set waiting {}
    }
    method acquire {} {
        set asked [now]
        if {$free > 0} {
            incr free -1
        } else {
            lappend waiting [info coroutine]
            yield
        }
        my Emit acquired [expr {[now] - $asked}]
    }
    method release {} {
        if {[llength $waiting]} {
            set waiting [lassign $waiting next]
            schedule 0 $next
        } else {
            incr free
        }
    }
}

oo::class create Breakable {
    method wear {uptime repair} {
        while true {
            hold [exponential $uptime]
            using [self] {hold [exponential $repair]}
            my Emit repaired 1
        }
    }
}

oo::class create Shelf {
    superclass Observable
    variable level ordered waiting options

    constructor {args} {
        set options [dict merge {-capacity 60 -reorder 20 -lead 25} $args]
        set level [dict get $options -capacity]
        set ordered false
        set waiting {}
        trace add variable level write [namespace code {my LevelChanged}]
    }
    method take {count} {
        while {$level < $count} {
            my Emit short $count
            lappend waiting [info coroutine]
            yield
        }
        incr level -$count
    }
    method LevelChanged {args} {
        if {$ordered || $level > [dict get $options -reorder]} return
        set ordered true
        process {*}[namespace code {my Restock}]
    }
    method Restock {} {
        hold [dict get $options -lead]
        using dock {hold [exponential 2]}
        set ordered false
        set level [dict get $options -capacity]
        foreach process $waiting {schedule 0 $process}
        set waiting {}
    }
}

oo::class create Tally {
    variable count mean squares most

    constructor {} {lassign {0 0.0 0.0 0.0} count mean squares most}
    method add {value} {
        set step [expr {$value - $mean}]
        set mean [expr {$mean + $step / [incr count]}]
        set squares [expr {$squares + $step * ($value - $mean)}]
        set most [expr {max($most, $value)}]
    }
    method summary {} {
        format "%d, mean %.3f, deviation %.3f, most %.2f" $count $mean \
            [expr {sqrt($squares / max($count - 1, 1))}] $most
    }
}

proc exponential {mean} {expr {-$mean * log(1 - rand())}}

proc tally {name} {
    if {![info exists ::tallies($name)]} {set ::tallies($name) [Tally new]}
    return $::tallies($name)
}

proc order {lines express} {
    set placed [now]
    dict for {product count} $lines {
        $::shelves($product) take $count
        using pickers {hold [expr {0.4 + 0.1 * $count}]}
    }
    using packers {hold [exponential 1.5]}
    if {!$express} {hold [expr {30 - fmod([now], 30)}]}
    using dock {hold 0.2}
    [tally [expr {$express ? "express" : "standard"}]] add [expr {[now] - $placed}]
}

proc customers {} {
    while true {
        hold [exponential 0.6]
        set lines {}
        for {set left [expr {1 + int(rand() * 4)}]} {$left > 0} {incr left -1} {
            set product [format P%02d [expr {int(rand() * rand() * 40)}]]
            dict incr lines $product [expr {1 + int(rand() * 3)}]
        }
        process order $lines [expr {rand() < 0.2}]
    }
}

expr {srand(42)}
foreach {name capacity} {pickers 4 packers 4 dock 2} {
    Resource create $name $capacity
    $name on acquired [tally "wait for $name"] add
}
oo::objdefine packers mixin Breakable
packers on repaired [tally repairs] add
for {set number 0} {$number < 40} {incr number} {
    set shelf [Shelf new -capacity [expr {120 - 2 * $number}] -reorder [expr {30 - $number / 2}]]
    $shelf on short [tally shortages] add
    set shelves([format P%02d $number]) $shelf
}
process packers wear 50 5
process customers
sim::run 2800
foreach name [lsort [array names tallies]] {puts "$name: [$tallies($name) summary]"}
