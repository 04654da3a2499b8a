package require yaml
set text ""
for {set i 0} {$i < 250} {incr i} {
    append text "host$i:\n  ports: \[80, $i\]\n  owner:\n    name: team $i\n    active: true\n"
}
puts [dict get [yaml::yaml2dict $text] host200]
