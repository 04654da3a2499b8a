package require snit
snit::type Counter {
    option -step 1
    variable count 0
    method bump {} {incr count $options(-step)}
    method twice {} {
        $self bump
        $self bump
    }
}
for {set i 0} {$i < 1500} {incr i} {
    set counter [Counter %AUTO% -step $i]
    for {set j 0} {$j < 30} {incr j} {incr sum [$counter twice]}
    $counter destroy
}
puts $sum
