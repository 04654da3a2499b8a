# Constraints for a small design with two clocks. Try:  sdc_to_json uart.sdc
set_units -time ns
set periods {core_clk 4.0 baud_clk 62.5}

dict for {name period} $periods {
    create_clock -name $name -period $period -waveform [list 0 [expr {$period / 2}]] \
        [get_ports $name]
}

# Leaves this share of the clock's period to the world outside.
proc budget {direction ports clock share} {
    set delay [expr {[dict get $::periods $clock] * $share}]
    set_${direction}_delay -clock [get_clocks $clock] -max $delay [get_ports $ports]
}

for {set bit 0} {$bit < 2} {incr bit} {
    budget input "data\[$bit\]" core_clk 0.25
}
budget output tx baud_clk 0.5

set_clock_groups -asynchronous -group core_clk -group baud_clk
set_false_path -from [get_ports reset_n]
