package require pt::pgen
set grammar {PEG sums (Sum)
    Sum <- Term ('+' Term)* ; Term <- Factor ('*' Factor)* ;
    Factor <- <digit>+ / '(' Sum ')' ;
END;}
apply [list {} [pt::pgen peg $grammar oo -class Sums]]
set parser [Sums new]
puts [llength [$parser parset [string repeat 12*(3+456)+ 500]7]]
