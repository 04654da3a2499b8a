# Writes the netlist of a pipelined datapath in structural Verilog, and its timing constraints.

expr {srand(3)}
proc pick {items} {lindex $items [expr {int(rand() * [llength $items])}]}

set width 32
set stages 8
set netlist [open design.v w]
puts $netlist "module datapath (clk, din, dout);\n  input clk;"
set signals {}
for {set bit 0} {$bit < $width} {incr bit} {
    puts $netlist "  input din_$bit;"
    lappend signals din_$bit
}
for {set stage 0} {$stage < $stages} {incr stage} {
    puts $netlist "  // Stage $stage."
    for {set gate 0} {$gate < 300} {incr gate} {
        lassign [pick {{INV A} {BUF A} {NAND2 A B} {NOR2 A B} {XOR2 A B} {AOI21 A B C}}] type a b c
        set nearby [lrange $signals end-60 end]
        set pins [lmap pin [concat $a $b $c] {format .%s(%s) $pin [pick $nearby]}]
        puts $netlist "  ${type}_X1 s$stage/u$gate ([join $pins {, }], .Y(n${stage}_$gate));"
        lappend signals n${stage}_$gate
    }
    set results [lrange $signals end-[expr {$width - 1}] end]
    set signals {}
    foreach result $results {
        set bit [llength $signals]
        set net [expr {$stage == $stages - 1 ? "dout_$bit" : "q${stage}_$bit"}]
        puts $netlist "  DFF_X1 s$stage/r$bit (.CK(clk), .D($result), .Q($net));"
        lappend signals $net
    }
}
foreach net $signals {puts $netlist "  output $net;"}
puts $netlist endmodule
close $netlist

set constraints [open design.sdc w]
puts $constraints {create_clock -name core -period 1.6 [get_ports clk]}
puts $constraints {set_clock_uncertainty -setup 0.05 core}
for {set bit 0} {$bit < $width} {incr bit} {
    puts $constraints "set_input_delay -clock core -max 0.[expr {10 + $bit}] \[get_ports din_$bit\]"
    puts $constraints "set_load -pin_load [expr {2 + $bit % 3}] \[get_ports dout_$bit\]"
}
for {set stage 0} {$stage < $stages} {incr stage} {
    puts $constraints "set_false_path -to \[get_cells -filter {is_sequential == 1} s$stage/r3?\]"
    puts $constraints "set_multicycle_path -setup -to \[get_cells s$stage/r1?\] 2"
    puts $constraints \
        "set_dont_touch \[get_cells -filter {ref_name =~ XOR* && area > 1} s$stage/*\]"
}
close $constraints
