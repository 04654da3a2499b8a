# An interpreter for a small language with closures and lists: a lexer, a precedence-climbing parser
# and a tree of objects that evaluate themselves.

namespace eval toy {}

oo::class create toy::Lexer {
    variable tokens position

    constructor {source} {
        set tokens {}
        set position 0
        set keywords {let fn if else while for in return break}
        foreach text [regexp -all -inline {"[^"]*"|\d+|\w+|[<>=!]=|&&|\|\||\S} $source] {
            switch -regexp -- $text {
                {^\d} {set kind number}
                {^"} {set kind string}
                {^\w} {set kind [expr {$text in $keywords ? $text : "name"}]}
                default {set kind $text}
            }
            lappend tokens [dict create kind $kind text $text]
        }
        lappend tokens {kind end text {}}
    }
    method peek {} {dict get [lindex $tokens $position] kind}
    method take {} {
        set token [lindex $tokens $position]
        incr position
        return [dict get $token text]
    }
    method accept {kind} {
        if {[my peek] ne $kind} {return false}
        my take
        return true
    }
    method expect {kind} {
        if {[my peek] ne $kind} {throw {TOY SYNTAX} "expected $kind but found [my peek]"}
        my take
    }
}

oo::class create toy::Scope {
    variable parent values captured

    constructor {{outer {}}} {
        set parent $outer
        set values [dict create]
        set captured false
    }
    method define {name value} {dict set values $name $value}
    method get {name} {
        if {[dict exists $values $name]} {return [dict get $values $name]}
        if {$parent eq ""} {throw {TOY UNDEFINED} "$name is not defined"}
        $parent get $name
    }
    method assign {name value} {
        if {[dict exists $values $name]} {
            dict set values $name $value
        } elseif {$parent ne ""} {
            $parent assign $name $value
        } else {
            throw {TOY UNDEFINED} "$name is not defined"
        }
    }
    # A scope that a closure refers to outlives its call.
    method capture {} {set captured true}
    method release {} {if {!$captured} {my destroy}}
}

oo::class create toy::Closure {
    variable parameters body home

    constructor {names block scope} {
        lassign [list $names $block $scope] parameters body home
        $home capture
    }
    method call {arguments} {
        if {[llength $arguments] != [llength $parameters]} {throw {TOY ARITY} "wrong arguments"}
        set scope [toy::Scope new $home]
        foreach name $parameters value $arguments {$scope define $name $value}
        try {
            $body evaluate $scope
        } trap {TOY RETURN} value {
            return $value
        } finally {
            $scope release
        }
    }
}

oo::class create toy::Primitive {
    variable prefix
    constructor {args} {set prefix $args}
    method call {arguments} {{*}$prefix {*}$arguments}
}

oo::class create toy::Node {
    constructor {args} {
        foreach field [my Fields] value $args {set [my varname $field] $value}
    }
}

# Defines a kind of node by its fields and by the body of its `evaluate` method.
proc toy::node {name fields body} {
    set class [oo::class create ::toy::$name {superclass ::toy::Node}]
    oo::define $class variable {*}$fields
    oo::define $class method Fields {} [list return $fields]
    oo::define $class method evaluate {scope} $body
}

toy::node Literal {value} {return $value}
toy::node Name {name} {$scope get $name}
toy::node Let {name value} {$scope define $name [$value evaluate $scope]}
toy::node Assign {name value} {$scope assign $name [$value evaluate $scope]}
toy::node Function {parameters body} {toy::Closure new $parameters $body $scope}
toy::node Return {value} {throw {TOY RETURN} [$value evaluate $scope]}
toy::node Break {} {return -code break}
toy::node List {items} {lmap item $items {$item evaluate $scope}}
toy::node Index {target index} {lindex [$target evaluate $scope] [$index evaluate $scope]}
toy::node Call {callee arguments} {
    [$callee evaluate $scope] call [lmap argument $arguments {$argument evaluate $scope}]
}
toy::node Binary {operator left right} {
    set a [$left evaluate $scope]
    switch -- $operator {
        && {expr {$a && [$right evaluate $scope]}}
        || {expr {$a || [$right evaluate $scope]}}
        default {::tcl::mathop::$operator $a [$right evaluate $scope]}
    }
}
toy::node Block {statements} {
    set result {}
    foreach statement $statements {
        set code [catch {$statement evaluate $scope} result options]
        if {$code != 0} {return -options [dict incr options -level] $result}
    }
    return $result
}
toy::node If {condition yes no} {
    set branch [expr {[$condition evaluate $scope] ? $yes : $no}]
    if {$branch ne ""} {tailcall $branch evaluate $scope}
}
toy::node While {condition body} {
    while {[$condition evaluate $scope]} {$body evaluate $scope}
}
toy::node For {name items body} {
    foreach item [$items evaluate $scope] {
        $scope define $name $item
        $body evaluate $scope
    }
}

oo::class create toy::Parser {
    variable lexer precedence

    constructor {source} {
        namespace path [list {*}[namespace path] ::toy]
        set lexer [Lexer create lexer $source]
        array set precedence {|| 1 && 2 == 3 != 3 < 4 > 4 <= 4 >= 4 + 5 - 5 * 6 / 6 % 6}
    }
    method program {} {Block new [my Until end ";" Statement]}
    method Until {closer separator rule} {
        set items {}
        while {![$lexer accept $closer]} {
            lappend items [my $rule]
            $lexer accept $separator
        }
        return $items
    }
    method Block {} {
        $lexer expect \{
        Block new [my Until \} ";" Statement]
    }
    method Identifier {} {$lexer expect name}
    method Statement {} {
        if {[$lexer accept let]} {
            set name [my Identifier]
            $lexer expect =
            return [Let new $name [my Expression]]
        } elseif {[$lexer accept if]} {
            return [If new [my Expression] [my Block] [if {[$lexer accept else]} {my Block}]]
        } elseif {[$lexer accept while]} {
            return [While new [my Expression] [my Block]]
        } elseif {[$lexer accept for]} {
            set name [my Identifier]
            $lexer expect in
            return [For new $name [my Expression] [my Block]]
        } elseif {[$lexer accept return]} {
            return [Return new [my Expression]]
        } elseif {[$lexer accept break]} {
            return [Break new]
        }
        set target [my Expression]
        if {![$lexer accept =]} {return $target}
        Assign new [set [info object namespace $target]::name] [my Expression]
    }
    method Expression {{least 1}} {
        set left [my Postfix]
        while {[info exists precedence([$lexer peek])] && $precedence([$lexer peek]) >= $least} {
            set operator [$lexer take]
            set right [my Expression [expr {$precedence($operator) + 1}]]
            set left [Binary new $operator $left $right]
        }
        return $left
    }
    method Postfix {} {
        set node [my Primary]
        while true {
            if {[$lexer accept (]} {
                set node [Call new $node [my Until ) , Expression]]
            } elseif {[$lexer accept \[]} {
                set node [Index new $node [my Expression]]
                $lexer expect \]
            } else {
                return $node
            }
        }
    }
    method Primary {} {
        set kind [$lexer peek]
        set text [$lexer take]
        switch -- $kind {
            number {Literal new $text}
            string {Literal new [string range $text 1 end-1]}
            name {Name new $text}
            \[ {List new [my Until \] , Expression]}
            ( {lindex [my Until ) , Expression] end}
            fn {
                $lexer expect (
                Function new [my Until ) , Identifier] [my Block]
            }
            default {throw {TOY SYNTAX} "unexpected $kind"}
        }
    }
}

proc toy::run {source} {
    set globals [Scope new]
    foreach {name prefix} {
        len llength  join join  concat concat  slice lrange  print puts  text {string cat}
        push {apply {{items item} {lappend items $item}}}
    } {
        $globals define $name [Primitive new {*}$prefix]
    }
    set parser [Parser new $source]
    set program [$parser program]
    $parser destroy
    $program evaluate $globals
}

toy::run {
    let range = fn(n) { let all = []; while len(all) < n { all = push(all, len(all)) }; all };
    let map = fn(items, f) { let all = []; for x in items { all = push(all, f(x)) }; all };
    let filter = fn(items, f) {
        let all = []; for x in items { if f(x) { all = push(all, x) } }; all
    };
    let fold = fn(items, sum, f) { for x in items { sum = f(sum, x) }; sum };
    let fib = fn(n) { if n < 2 { return n }; fib(n - 1) + fib(n - 2) };
    let random = fn(seed) {
        fn() { seed = (seed * 1103515245 + 12345) % 2147483648; seed / 65536 }
    };
    let sort = fn(items) {
        if len(items) < 2 { return items };
        let pivot = items[0];
        let rest = slice(items, 1, "end");
        concat(sort(filter(rest, fn(x) { x < pivot })), [pivot],
               sort(filter(rest, fn(x) { x >= pivot })))
    };
    let prime = fn(n) {
        let d = 2;
        while d * d <= n { if n % d == 0 { break }; d = d + 1 };
        n > 1 && d * d > n
    };

    print(text("fib: ", fib(17)));
    let next = random(7);
    let sorted = sort(map(range(600), fn(i) { next() % 1000 }));
    print(text("sorted: ", join(slice(sorted, 0, 9), ",")));
    print(text("primes: ", fold(filter(range(2500), prime), 0, fn(a, b) { a + b })));
}
