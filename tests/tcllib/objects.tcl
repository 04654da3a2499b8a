# The object systems, and libraries that extend TclOO.
source [file join [file dirname [info script]] lib work.tcl]

show snit {
    snit::type ::ledger {
        variable entries {}
        method add {amount} {lappend entries $amount; return}
        method total {} {tcl::mathop::+ {*}$entries}
    }
    snit::type ::account {
        typevariable opened 0
        option -owner -default nobody -configuremethod Rename
        option -limit -default 100 -type {snit::integer -min 0}
        component book
        delegate method * to book
        typemethod opened {} {return $opened}
        constructor args {
            install book using ::ledger %AUTO%
            $self configurelist $args
            incr opened
        }
        destructor {catch {$book destroy}}
        method Rename {option value} {set options($option) [string totitle $value]}
        method {report short} {} {return "$options(-owner): [$self total]"}
    }
    account savings -owner ann
    for {set i 0} {$i < 500} {incr i} {savings add $i}
    list [savings report short] [savings configure] [account opened] \
        [catch {savings configure -limit -1} message] $message \
        [catch {savings report} message] $message [lsort [savings info methods]] \
        [savings destroy] [ledger info instances]
}
show oo::util {
    oo::class create ::Model {
        classmethod table {} {string tolower [namespace tail [self]]}
        method count {} {classvariable made; incr made}
        method callback {} {mymethod Hidden 1}
        method Hidden args {return $args}
    }
    oo::class create ::Invoice {superclass ::Model}
    ooutil::singleton create ::Registry
    list [Invoice table] [[Model new] count] [[Model new] count] \
        [{*}[[Model new] callback] 2] [string equal [Registry new] [Registry new]]
}
show {oo::meta oo::dialect} {
    oo::dialect::create ::zoo
    proc ::zoo::define::sound {noise} {
        oo::define [current_class] method speak {} [list return $noise]
    }
    ::zoo::class create ::Animal {sound ...}
    ::zoo::class create ::Cat {superclass ::Animal; sound meow}
    oo::meta::info ::Animal set body legs: 4
    list [[Cat new] speak] [info class superclasses Cat] [oo::meta::info ::Cat getnull body]
}
show clay {
    clay::define ::Vehicle {
        clay set specs/ wheels 4
        Variable speed 0
        method faster {by} {my variable speed; incr speed $by}
    }
    clay::define ::Bike {superclass ::Vehicle; clay set specs/ wheels 2}
    set bike [Bike new]
    list [$bike clay get specs/ wheels] [$bike faster 3] [$bike faster 4]
}
show {coroutine oo::util} {
    foreach name {a b} {
        coroutine::util create apply {{name} {
            foreach turn {1 2} {lappend ::turns $name$turn; coroutine::util update idletasks}
            incr ::finished
        }} $name
    }
    update
    list $::turns $::finished
}
# It replaces `proc`, so it comes last.
show stooop {
    namespace eval :: {
        stooop::class shape {
            proc shape {this name} {set ($this,name) $name}
            proc ~shape {this} {}
            stooop::virtual proc area {this}
        }
        stooop::class square {
            proc square {this side} shape {square} {set ($this,side) $side}
            proc ~square {this} {}
            proc area {this} {expr {$($this,side) ** 2}}
        }
    }
    set one [stooop::new square 7]
    list [shape::area $one] [stooop::classof $one] [stooop::delete $one]
}
