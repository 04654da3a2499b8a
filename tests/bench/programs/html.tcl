package require htmlparse
package require struct::tree
for {set i 0} {$i < 700} {incr i} {
    append page "<h2>Part $i</h2><p class=\"a\">Some &amp; <b>more</b> <a href=\"/p/$i\">text</a></p>"
}
struct::tree document
htmlparse::2tree "<html><body>$page</body></html>" document
document walk root node {incr kinds([document get $node type])}
puts [list [document size] $kinds(a)]
