# A chip designer's flow, over the files that inputs/timing.tcl writes. It reads a netlist, applies
# SDC constraints, analyses timing, and enlarges the cells on failing paths.

namespace eval util {
    namespace export command foreach_in_collection step

    # Defines a procedure with options. Each is a name and a default, or only a name for a switch.
    proc command {name options parameters body} {
        set prologue [list ::util::parse_options $name $options $parameters]
        uplevel 1 [list proc $name args "$prologue \$args\n$body"]
    }

    proc parse_options {command options parameters arguments} {
        upvar 1 opt opt
        foreach option $options {
            set takes_value([lindex $option 0]) [expr {[llength $option] == 2}]
            set opt([lindex $option 0]) [expr {[llength $option] == 2 ? [lindex $option 1] : 0}]
        }
        set positional {}
        while {[llength $arguments]} {
            set arguments [lassign $arguments word]
            if {![string match {-[a-z]*} $word]} {
                lappend positional $word
                continue
            }
            set option [tcl::prefix match -message option [array names takes_value] $word]
            if {$takes_value($option)} {
                set arguments [lassign $arguments opt($option)]
            } else {
                set opt($option) 1
            }
        }
        if {[llength $positional] != [llength $parameters]} {
            return -code error -level 2 "usage: $command ?options? $parameters"
        }
        foreach name $parameters value $positional {uplevel 1 [list set $name $value]}
    }

    proc foreach_in_collection {name collection body} {
        upvar 1 $name object
        foreach object $collection {
            try {
                uplevel 1 $body
            } on break {} {
                break
            } on continue {} {
            } on return {result options} {
                return -options [dict incr options -level] $result
            }
        }
    }

    proc step {title body} {
        try {
            puts "$title: [uplevel 1 $body]"
        } trap {DB} message {
            puts "$title failed: $message"
        }
    }
}
namespace import util::*

namespace eval db {
    namespace export add get set_value has all
    namespace ensemble create -map {add add get get set set_value has has all all}
    variable objects
    variable members

    proc add {class name args} {
        variable objects
        variable members
        set id $class:$name
        if {![info exists objects($id)]} {
            set objects($id) [dict create name $name {*}$args]
            lappend members($class) $id
        }
        return $id
    }
    proc get {id args} {
        variable objects
        if {[llength $args] && ![has $id {*}$args]} {throw {DB ATTRIBUTE} "$id has no $args"}
        dict get $objects($id) {*}$args
    }
    proc set_value {id attribute value} {
        variable objects
        dict set objects($id) $attribute $value
    }
    proc has {id attribute} {
        variable objects
        dict exists $objects($id) $attribute
    }
    proc all {class} {
        variable members
        return $members($class)
    }
}

foreach {type delay area} {
    INV .010 1  BUF .018 1.3  NAND2 .014 1.3  NOR2 .017 1.3  XOR2 .030 2.6  AOI21 .022 2  DFF .080 6
} {
    foreach size {1 2 4} {
        db add lib ${type}_X$size intrinsic $delay resistance [expr {0.012 / $size}] \
            capacitance [expr {0.8 + 0.2 * $size}] area [expr {$area * (1 + $size) / 2.0}]
    }
}

proc read_verilog {path} {
    set channel [open $path]
    while {[gets $channel line] >= 0} {
        regsub {//.*} $line {} line
        if {[regexp {^\s*(input|output)\s+(\w+);} $line -> direction name]} {
            db add port $name direction $direction net [db add net $name loads {} driver {}]
        } elseif {[regexp {^\s*([A-Z]\w+)\s+(\S+)\s*\((.*)\);} $line -> type name pins]} {
            set cell [db add cell $name ref_name $type area [db get lib:$type area] \
                is_sequential [string match DFF* $type] dont_touch 0 cycles 1]
            set inputs {}
            foreach {- pin net} [regexp -all -inline {\.(\w+)\((\w+)\)} $pins] {
                set net [db add net $net loads {} driver {}]
                if {$pin in {Y Q}} {
                    db set $net driver $cell
                    db set $cell output $net
                } elseif {$pin ne "CK"} {
                    db set $net loads [linsert [db get $net loads] end $cell]
                    lappend inputs $net
                }
            }
            db set $cell inputs $inputs
        }
    }
    close $channel
    return "[llength [db all cell]] cells"
}

proc matches {object filter} {
    foreach term [split [string map {&& \0} $filter] \0] {
        lassign $term attribute operator wanted
        set value [db get $object $attribute]
        if {$operator eq "=~"} {
            if {![string match $wanted $value]} {return 0}
        } elseif "!(\$value $operator \$wanted)" {
            return 0
        }
    }
    return 1
}

foreach class {cell port} {
    command get_${class}s {{-filter {}} -quiet} pattern [string map [list @class $class] {
        set found [lmap object [lsearch -all -inline [db all @class] @class:$pattern] {
            if {![matches $object $opt(-filter)]} continue
            set object
        }]
        if {![llength $found] && !$opt(-quiet)} {throw {DB EMPTY} "nothing matches $pattern"}
        return $found
    }]
}

command get_attribute {{-default {}}} {object attribute} {
    try {db get $object $attribute} trap {DB ATTRIBUTE} {} {return $opt(-default)}
}
command create_clock {{-name clock} {-period 1}} ports {
    db add clock $opt(-name) period $opt(-period) uncertainty 0
}
command set_clock_uncertainty {-setup -hold} {value clock} {db set clock:$clock uncertainty $value}
command set_input_delay {{-clock {}} -max -min} {delay ports} {
    foreach_in_collection port $ports {db set [db get $port net] input_delay $delay}
}
command set_load {-pin_load} {load ports} {
    foreach_in_collection port $ports {db set [db get $port net] extra_load $load}
}
command set_false_path {{-to {}}} {} {
    foreach_in_collection cell $opt(-to) {db set $cell false_path 1}
}
command set_multicycle_path {-setup {-to {}}} cycles {
    foreach_in_collection cell $opt(-to) {db set $cell cycles $cycles}
}
command set_dont_touch {} cells {
    foreach_in_collection cell $cells {db set $cell dont_touch 1}
}

namespace eval sta {
    variable arrivals
    variable critical

    proc delay {cell} {
        set net [db get $cell output]
        set load [get_attribute -default 0 $net extra_load]
        foreach_in_collection sink [db get $net loads] {
            set load [expr {$load + [db get lib:[db get $sink ref_name] capacitance]}]
        }
        set model [db get lib:[db get $cell ref_name]]
        dict with model {expr {$intrinsic + $resistance * $load}}
    }

    proc arrival {net} {
        variable arrivals
        variable critical
        if {[info exists arrivals($net)]} {return $arrivals($net)}
        set cell [db get $net driver]
        if {$cell eq ""} {return [get_attribute -default 0 $net input_delay]}
        set latest 0
        if {![db get $cell is_sequential]} {
            foreach input [db get $cell inputs] {
                if {[set time [arrival $input]] > $latest} {
                    set latest $time
                    set critical($net) $input
                }
            }
        }
        set arrivals($net) [expr {$latest + [delay $cell]}]
    }

    # Returns each register with its slack, the worst first.
    proc update {period} {
        variable arrivals
        array unset arrivals
        set slacks {}
        foreach_in_collection cell [get_cells -filter {is_sequential == 1} *] {
            if {[db has $cell false_path]} continue
            set required [expr {$period * [db get $cell cycles] - [db get clock:core uncertainty]}]
            set data [lindex [db get $cell inputs] 0]
            lappend slacks [list $cell [expr {$required - [arrival $data]}]]
        }
        lsort -real -index 1 $slacks
    }

    proc path {register} {
        variable critical
        set cells {}
        set data [lindex [db get $register inputs] 0]
        for {set net $data} {[info exists critical($net)]} {set net $critical($net)} {
            lappend cells [db get $net driver]
        }
        lreverse $cells
    }
}

command size_cell {} {cell type} {
    db set $cell ref_name $type
    db set $cell area [db get lib:$type area]
}

command optimize {{-paths 10} {-margin 0}} {} {
    set slacks [sta::update [expr {[db get clock:core period] - $opt(-margin)}]]
    set resized {}
    foreach endpoint [lrange $slacks 0 $opt(-paths)-1] {
        lassign $endpoint register slack
        if {$slack >= 0} break
        foreach_in_collection cell [sta::path $register] {
            if {[get_attribute $cell dont_touch] || [dict exists $resized $cell]} continue
            regexp {^(.*)_X(\d)$} [get_attribute $cell ref_name] -> type size
            if {$size == 4 || [sta::delay $cell] < 0.035} continue
            size_cell $cell ${type}_X[expr {$size * 2}]
            dict set resized $cell {}
        }
    }
    format "worst slack %.4f, %d cells resized" [lindex $slacks 0 1] [dict size $resized]
}

proc report_area {} {
    set areas {}
    foreach_in_collection cell [get_cells *] {
        dict update areas [lindex [split [get_attribute $cell name] /] 0] sum {
            lappend sum [get_attribute $cell area]
        }
    }
    dict map {block parts} $areas {format %.1f [tcl::mathop::+ {*}$parts]}
}

step read {read_verilog design.v}
step constrain {source design.sdc}
for {set pass 1} {$pass <= 4} {incr pass} {
    step "pass $pass" {optimize -paths 40 -margin 0.9}
}
step area report_area
