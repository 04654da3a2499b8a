# Random classes with inheritance, mixins, filters and visibility: which methods
# a call reaches, in what order, and what a deletion takes with it.

set names {a b F unknown}

proc some {choices most} {
    lmap _ [lrepeat [random [expr {$most + 1}]] {}] {pick $choices}
}

proc definition {owner classes} {
    set name [pick $::names]
    switch [random 9] {
        0 - 1 - 2 - 3 {
            list method $name args [format {
                lappend ::visited %s
                catch {next {*}$args}
            } $owner.$name]
        }
        4 {list [pick {export unexport}] $name}
        5 {list mixin {*}[lsort -unique [some $classes 2]]}
        6 {list filter -set {*}[some {a F} 2]}
        7 {list deletemethod $name}
        8 {list renamemethod $name [pick $::names]}
    }
}

proc visit {args} {
    set ::visited {}
    catch $args
    return $::visited
}

for {set round 0} {$round < 150} {incr round} {
    oo::class create Top {destructor {lappend ::visited [self]}}
    set classes Top
    foreach class {A B C D E} {
        set parents [lsort -unique [list [pick $classes] {*}[some $classes 2]]]
        oo::class create $class [list superclass {*}[pick [list $parents [lreverse $parents]]]]
        lappend classes $class
    }
    foreach object {plain own} {[pick $classes] create $object}
    for {set change 0} {$change < 30} {incr change} {
        if {[random 4] == 0} {
            # tclsh loses track of an object that has mixed in its own class.
            set others [lsearch -all -inline -not $classes [namespace tail [info object class own]]]
            report [list oo::objdefine own [definition own $others]]
        } else {
            set class [pick $classes]
            report [list oo::define $class [definition $class $classes]]
        }
        if {$change % 3 != 0} continue
        set object [pick {plain own}]
        set name [pick $names]
        report [list visit $object $name]
        report [list info object call $object $name]
        report [list info object methods $object -all {*}[some -private 1]]
        report [list info class call [pick $classes] $name]
    }
    report [list lsort [visit rename [pick [lrange $classes 1 end]] {}]]
    report {lmap name {A B C D E plain own} {info object isa object $name}}
    rename Top {}
}
