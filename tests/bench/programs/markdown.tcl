package require Markdown
for {set i 0} {$i < 200} {incr i} {
    append text "## Part $i\n\nSome *stress*, `code` and a \[link\](/p/$i).\n\n- one\n- **two**\n\n"
}
puts [string length [Markdown::convert $text]]
