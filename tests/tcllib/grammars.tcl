# Parser generators and automata.
source [file join [file dirname [info script]] lib work.tcl]

set grammar {
    PEG calculator (Sum)
        Sum     <- Product (AddOp Product)* ;
        Product <- Factor (MulOp Factor)* ;
        Factor  <- Number / '(' Sum ')' ;
    leaf: Number  <- '-'? <ddigit>+ ;
    leaf: AddOp   <- [-+] ;
    leaf: MulOp   <- [*/] ;
    END;
}

show {pt::pgen pt::ast} {
    join [lmap kind {snit oo} {
        set source [pt::pgen peg $::grammar $kind -class ${kind}_parser -name calculator]
        uplevel #0 $source
        set parser [expr {$kind eq "oo" ? [oo_parser new] : [snit_parser %AUTO%]}]
        list [string length $source] [pt::ast print [$parser parset 12*(3+-4)/5]] \
            [catch {$parser parset *1} message] $message
    }] \n
}
show {pt::peg::from::peg pt::peg::to::json pt::peg::to::peg pt::peg::to::param} {
    set serial [pt::peg::from::peg convert $::grammar]
    join [lmap form {json peg param} {pt::peg::to::$form convert $serial}] \n
}
show {grammar::fa grammar::fa::op grammar::fa::dacceptor} {
    grammar::fa::op::constructor ::grammar::fa
    grammar::fa machine
    machine fromRegex {. {* {| {S a} {S b}}} {S a} {| {S a} {S b}} {| {S a} {S b}}}
    machine determinize
    machine minimize
    grammar::fa::dacceptor acceptor machine
    list [llength [machine states]] [machine serialize] \
        [lmap word {{a b b} {b a b} {b b a a a}} {acceptor accept? $word}]
}
show string::token::shell {
    string token shell -indices {run "a b" 'c d' e\ f}
}
