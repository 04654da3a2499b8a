# What the scripts that exercise tcllib share. Each prints its results, which
# must be the same in tclsh8.6. An error ends the script, and fails the test.

# Without these, a module cannot find a compiled accelerator or another program.
foreach command {exec socket load unload} {rename $command {}}
unset command
set env(PATH) /nowhere
fconfigure stdout -encoding utf-8

# Loads packages, and prints the result of a script that uses them.
proc show {packages script} {
    foreach name $packages {package require $name}
    puts "== $packages"
    puts [apply [list {} $script]]
}

# Text of `count` words, the same on every run.
proc prose {count} {
    set words {
        the quick brown fox jumps over a lazy dog while seven wizards quietly
        mix jugs of liquid and pack boxes with dozens of amber gems
    }
    set state 1
    join [lmap _ [lrepeat $count {}] {
        set state [expr {($state * 1103515245 + 12345) % 2**31}]
        lindex $words [expr {($state >> 8) % [llength $words]}]
    }]
}

proc hex {bytes} {binary encode hex $bytes}
