# `step` gives a random script that changes a session's state, or looks at it.
# None of them leaves anything that cannot be saved.

proc random {n} {expr {int(rand() * $n)}}
proc pick {choices} {lindex $choices [random [llength $choices]]}
proc space {} {pick {:: :: ::a ::b ::a::c}}
proc tail {} {pick {p q r}}
proc command {} {pick [list [tail] [string trimright [space] :]::[tail]]}
proc name {} {pick {x y z ::x ::a::x}}
proc key {} {pick [list k k 1 [random 40] "\u00e9 [random 3]"]}
proc var {} {pick [list [name] [name] [pick {t u ::t env}]([key])]}
proc class {} {pick {::A ::B ::C}}
proc object {} {pick {::o1 ::o2 ::o3 ::A}}
proc file_name {} {pick {/tmp/f /tmp/g /tmp/d /tmp/d/f}}

proc value {} {
    pick [list [random 99] {[expr {1 / 3.}]} {[expr {7 ** 77}]} {[expr {1 << 62}]} {{}} {"a b"} \
        {"\ud800 \0 \u20ac"} {[binary format w* {1 255 -7 5 5 5 5 5 5 5}]} {[lrepeat 20 [list a 1]]} \
        {[string repeat "\u00e9\u00e8 " 40]} {[dict create a 1 b {c 2} d 3 e [dict create f 4]]} \
        "\[set [name]\]"]
}

proc variable_step {} {
    set var [list [var]]
    subst [pick {
        {set $var [value]} {set $var [value]} {set $var [value]} {set $var} {unset $var}
        {incr $var} {append $var [value]} {lappend $var [value]} {lset $var [random 3] [value]}
        {lset $var [random 3] 0 [random 9]} {dict set $var [list [key]] [value]}
        {dict set $var e f [random 9]} {dict unset $var [pick {a b d}]} {dict incr $var a}
        {set $var \[lreplace \[set $var\] 1 [random 4]\]}
        {set $var \[string replace \[set $var\] 5 6 \u00ea\]}
        {for {set i 0} {\$i < [random 200]} {incr i} {set t(\$i) \$i}}
        {array unset t [random 9]*} {array names t} {unset t} {array set u {}}
        {array startsearch t} {array nextelement t s-1-t}
        {upvar 0 $var [pick {x y z t}]} {variable [pick {x y z}]}
        {apply {{} {upvar 1 $var v; lappend v [random 9]}}}
        {apply {{} {global x; variable y; incr x; append y .}}}
        {trace add variable $var [pick {write unset read}] {lappend ::log}}
        {trace variable $var w {lappend ::log}} {trace remove variable $var write {lappend ::log}}
        {set ::tcl_precision [pick {0 0 3 17}]}
    }]
}

proc command_step {} {
    subst [pick {
        {proc [tail] {a {b [random 9]} args} {list \$a \$b \[namespace current\] \[incr ::n\]}}
        {proc [tail] args {variable x; global t; set t(k) \[append x [random 9]\]}}
        {[command] [tail]} {[command] [tail]} {[command] [tail]}
        {rename [command] [command]} {rename [command] {}}
        {rename [pick {::lreverse ::tcl::mathfunc::abs ::zlib}] [command]} {lreverse {1 2}}
        {namespace export [pick {* p -clear}]} {namespace forget [command]}
        {namespace import -force [pick {::a ::b ::a::c}]::[tail]}
        {namespace path [pick {{{}} ::a {{::b ::a}} ::tcl::mathop}]}
        {namespace delete [pick {::a ::b ::a::c}]} {namespace unknown [pick {::list {{}}}]}
        {namespace ensemble create -command [tail] -prefixes [random 2]}
        {namespace ensemble configure [command] -map {p {::list [random 9]}}}
        {namespace ensemble configure ::binary -prefixes [random 2]}
        {interp alias {} [command] {} list [random 9]}
        {trace add command [command] {rename delete} {lappend ::log}}
        {trace add execution [command] [pick {enter leave}] {lappend ::log}}
    }]
}

proc object_step {} {
    set define [pick [list "oo::define [class]" "oo::objdefine [object]"]]
    subst [pick {
        {oo::class create [class] {variable v; method m {} {incr v}}} {[class] create [object]}
        {[class] create [object]} {[class] new} {[object] m} {[object] m} {[object] f}
        {[pick [list [object] [class]]] destroy} {oo::copy [object]}
        {oo::define [class] superclass [class]} {$define mixin [class]}
        {$define method [pick {m f}] {} {my variable w; list \[incr w\] \[catch next\]}}
        {$define forward f my m} {$define [pick {export unexport}] m} {$define filter f}
        {$define variable w} {oo::define [class] constructor {} {set v [random 9]}}
        {oo::define [class] destructor {lappend ::log \[self\]}}
    }]
}

proc other_step {} {
    set child [pick {c1 c2 {{c1 c3}}}]
    subst [pick {
        {interp create [pick {-- -safe}] $child} {interp create $child} {interp delete $child}
        {interp eval $child [list [variable_step]]} {interp eval $child [list [command_step]]}
        {interp eval $child [list [object_step]]} {interp alias $child up {} lappend ::log}
        {interp eval $child up 1} {interp alias {} [tail] $child set x}
        {interp hide $child [pick {lsort p}]} {interp expose $child [pick {lsort p pwd}]}
        {interp limit $child commands -value 99999999 -command {set ::passed 1}}
        {interp recursionlimit $child [expr {200 + [random 9]}]}
        {package provide [tail] 1.[random 2]} {package require [tail]} {package forget [tail]}
        {package ifneeded [tail] 1.[random 3] {set ::loaded 1}} {package prefer latest}
        {after 0 {lappend ::log soon}} {after 99999999 {set ::late 1}} {after idle {error idle}}
        {interp bgerror {} {lappend ::log}} {after cancel after#[random 4]} {update}
        {expr {srand([random 99])}} {expr {rand()}} {info script [tail]}
        {catch {apply {{} {error [random 9]}}}} {set ::errorInfo}
        {file mkdir [file_name]} {file delete -force [file_name]} {cd [pick {/tmp /}]}
        {file rename [file_name] [file_name]} {file link [pick {-hard -symbolic}] [file_name] /tmp/f}
        {apply {{} {set f \[open [file_name] [pick {a w r+}]\]
            puts \$f \[string repeat \u00ff[random 9] 50\]; close \$f}}}
        {fconfigure stdout -translation [pick {lf crlf}] -buffersize [random 99]}
        {encoding system [pick {utf-8 cp1252}]}
    }]
}

proc step {} {
    set script [[pick {variable_step variable_step command_step object_step other_step}]]
    if {[random 2]} {return $script}
    list namespace eval [space] $script
}
