# Strings, format and scan, regular expressions and binary data. See harness.tcl.
#
# "latin" is text with characters up to U+FF, and "wide" has characters beyond that.

idiom append_words {} {append r " w" $i}
idiom append_and_measure {set s {}} {append s \u00e9$i; incr r [string length $s]}
idiom append_and_index_wide {set s {}} {append s \u4e2d$i; set r [string index $s end-1]}
idiom append_and_match {set s {}} {append s "$i;"; incr r [string match {*7;} [string range $s end-3 end]]}
idiom append_and_match_end {set s {}} {append s "$i;"; incr r [string match {*7;} $s]}
idiom append_and_compare {set s {}} {append s x; if {$s eq "" || $s == "stop"} {incr r}}
idiom append_element {} {append a(log) "line $i\n"; set r [string length $a(log)]}
idiom append_global {set ::log {}} {append ::log $i; set r [string length $::log]}
idiom append_doubles {} {append r [expr {$i / 8.}] ,}
idiom extend_by_quoting {} {set r "$r,$i"}
idiom extend_by_cat {} {set r [string cat $r[set r {}] , $i]}
idiom extend_wide_by_k {set s {}} {set s "$s[set s {}]\u4e2d"; set r [string length $s]}
idiom prepend_by_quoting {} {set r "$i,$r"}
idiom interpolate {set name world} {set r "hello, $name: $i of $n"}
idiom index_ascii {set s [string repeat ab $n]} {if {[string index $s $i] eq "a"} {incr r}}
idiom index_latin {set s [string repeat a\u00e9 $n]} {if {[string index $s $i] eq "a"} {incr r}}
idiom index_wide {set s [string repeat a\u4e2d $n]} {if {[string index $s $i] eq "\u4e2d"} {incr r}}
idiom index_from_end {set s [string repeat ab $n]} {if {[string index $s end-$i] eq "a"} {incr r}}
idiom index_sum {set s [string repeat ab $n]} {set r [string range $s $i $i+3]}
idiom index_and_llength {set s [string repeat "ab " 40]} {incr r [llength $s]; string index $s 5}
idiom range_windows_wide {set s [string repeat a\u4e2d $n]} {set r [string range $s $i [expr {$i + 9}]]}
idiom chop_front {set s [string repeat a $n]} {set s [string range $s 1 end]; incr r [string length $s]}
idiom chop_back {set s [string repeat a $n]} {set s [string range $s 0 end-1]; incr r [string length $s]}
idiom chop_wide_match {set s [string repeat \u4e2d $n]} {incr r [string match \u4e2d* $s]; set s [string range $s 1 end]}
idiom chop_wide_equal {set s [string repeat \u4e2d $n]} {incr r [expr {$s eq "end"}]; set s [string range $s 1 end]}
idiom chop_latin_equal {set s [string repeat \u00e9 $n]} {incr r [string equal $s end]; set s [string range $s 1 end]}
idiom chop_latin_prefix {set s [string repeat \u00e9 $n]} {incr r [string equal -length 2 $s ab]; set s [string range $s 1 end]}
idiom chop_wide_compare {set s [string repeat \u4e2d $n]} {incr r [string compare $s end]; set s [string range $s 1 end]}
idiom chop_latin_switch {set s [string repeat \u00e9 $n]} {switch -glob -- $s {a* {incr r} default {incr r 2}}; set s [string range $s 1 end]}
idiom chop_wide_regexp {set s [string repeat \u4e2d $n]} {incr r [regexp {^\w} $s]; set s [string range $s 1 end]}
idiom chop_wide_trim {set s [string repeat "\u4e2d " $n]} {set s [string trimleft [string range $s 1 end]]; incr r}
idiom chop_wide_first {set s [string repeat "\u4e2d," $n]} {set s [string range $s [string first , $s]+1 end]; incr r}
idiom first_from {set s [string repeat "ab, " $n]} {set r [string first , $s [expr {$r + 1}]]}
idiom first_from_wide {set s [string repeat "a\u4e2d, " $n]} {set r [string first , $s [expr {$r + 1}]]}
idiom first_short {} {incr r [string first = "key$i=value"]}
idiom last_from {set s [string repeat "ab, " $n]; set r [string length $s]} {set r [string last , $s [expr {$r - 1}]]}
idiom replace_char {set r [string repeat a $n]} {set r [string replace $r $i $i b]}
idiom replace_char_by_k {set r [string repeat a $n]} {set r [string replace $r[set r {}] $i $i b]}
idiom compare_words {set l [words 100]} {incr r [string compare [lindex $l [expr {$i % 100}]] w50]}
idiom compare_nocase {} {incr r [string equal -nocase Content-Type content-typ$i]}
idiom compare_prefix {set s [string repeat abc $n]} {incr r [string equal -length 3 $s abc]}
idiom compare_long {set a [string repeat x 1000]a; set b [string repeat x 1000]b} {incr r [expr {$a < $b}]}
idiom compare_number_to_word {} {if {$i eq "none" || $i / 3. eq "none"} {incr r}}
idiom compare_list_to_empty {set l {}} {lappend l $i; if {$l ne "" && $l != {}} {incr r}}
idiom compare_dict_to_empty {set d {}} {dict set d $i 1; if {$d ne ""} {incr r}}
idiom match_suffix {} {incr r [string match *.tcl /usr/share/lib$i/file.tcl]}
idiom match_infix {} {incr r [string match *error* "line $i of the log has an error in it"]}
idiom match_nocase {} {incr r [string match -nocase {*[a-f]RROR*} "line $i has an error in it"]}
idiom match_long_prefix {set s [string repeat abc $n]} {incr r [string match abc* $s]}
idiom map_escape {} {set r [string map {& &amp; < &lt; > &gt; \" &quot;} "<a href=\"$i\">x & y</a>"]}
idiom map_template {} {set r [string map [list @A@ $i @B@ $n] {item @A@ of @B@}]}
idiom map_large_table {set m [pairs 200]} {set r [string map $m "a w17 b $i"]}
idiom map_dict {set m [dict create a 1 b 2]} {set r [string map $m abc$i]; dict get $m a}
idiom map_nocase {} {set r [string map -nocase {select S from F} "SELECT $i From t"]}
idiom trim_line {} {set r [string trim "   line $i \t"]}
idiom trim_chars {} {set r [string trimright [string trimleft 000$i.500 0] 0.]}
idiom trim_long {set s [string repeat abc $n]} {set t [string trim $s]; incr r}
idiom change_case {} {set r [string toupper w$i][string tolower ABC][string totitle word]}
idiom change_case_wide {} {set r [string toupper "\u0436\u0443\u043a $i"]}
idiom reverse_word {} {set r [string reverse word$i]}
idiom repeat_padding {} {set r [string repeat " " [expr {$i % 40}]]$i}
idiom is_integer {} {incr r [string is integer -strict 1$i]}
idiom is_double {} {incr r [string is double -strict $i.5x]}
idiom is_classes {} {incr r [expr {[string is alpha w$i] + [string is space " "] + [string is upper A]}]}
idiom is_list {set l {}} {lappend l $i; incr r [string is list $l]}
idiom is_boolean {} {incr r [string is true -strict yes]}
idiom word_bounds {set s [string repeat "ab cd " $n]} {incr r [string wordend $s $i]}
idiom length_of_number {} {incr r [string length $i]}
idiom split_chars {} {foreach c [split "hello, world $i" ""] {incr r}}
idiom split_fields {} {set r [lindex [split "a,b,$i,d,e,f" ,] 2]}
idiom split_words {} {incr r [llength [split "one two\tthree $i"]]}
idiom split_lines {set s [string repeat "a line of text\n" 100]} {incr r [llength [split $s \n]]}
idiom join_fields {} {set r [join [list a $i b 1.5 c] ,]}
idiom join_doubles {set l [lmap x [numbers 50] {expr {$x / 7.}}]} {set r [join $l ,]}
idiom prefix_match {} {set r [tcl::prefix match {apple banana cherry} ban]}
idiom switch_exact {} {switch -- w[expr {$i % 5}] {w0 {incr r} w1 - w2 {incr r 2} default {incr r 3}}}
idiom switch_glob {} {switch -glob -- w$i {*0 {incr r} w1* {incr r 2} default {incr r 3}}}
idiom switch_regexp {} {switch -regexp -matchvar m -- w$i {{0$} {incr r} {^w(\d)} {incr r [lindex $m 1]}}}

idiom format_integers {} {set r [format "%d %5d %08x" $i $i $i]}
idiom format_strings {} {set r [format "%-10s|%10s|%.3s" a$i b abcdef]}
idiom format_doubles {} {set r [format "%.2f %g %e" [expr {$i / 7.}] $i.5 $i]}
idiom format_char {} {set r [format %c [expr {$i % 500 + 32}]]}
idiom format_positional {} {set r [format {%2$s %1$s} a $i]}
idiom format_prefix_of_long {set s [string repeat a\u4e2d $n]} {set r [format %.5s $s]}
idiom format_same_double {set x [expr {1 / 3.}]} {set r "$x $x"}
idiom scan_integers {} {scan "$i 12" "%d %d" a b; incr r $a}
idiom scan_char {} {incr r [scan a %c]}
idiom scan_hex {} {incr r [scan ff%x %x]}
idiom scan_sets {} {set r [scan "key$i=1.5" {%[^=]=%f}]}
idiom scan_start_of_long {set s "12 [string repeat x $n]"} {incr r [scan $s %d]}
idiom parse_numbers {} {set r [expr {"$i.25" + "0x1f"}]}
idiom big_integers {set r 1} {set r [expr {($r * 6364136223846793005 + 1) % (1 << 89)}]}
idiom wide_hash {set r 5381} {set r [expr {(($r << 33) ^ ($r * 31) ^ $i) & 0xffffffffffffffff}]}
idiom clock_format {} {set r [clock format [expr {$i * 9999}] -gmt 1 -format %Y-%m-%d]}
idiom clock_scan {} {set r [clock scan 2020-01-[expr {$i % 18 + 10}] -gmt 1 -format %Y-%m-%d]}

idiom regexp_test {} {incr r [regexp {^\d+$} $i]}
idiom regexp_literal {} {incr r [regexp error "line $i of the log has an error in it"]}
idiom regexp_groups {} {regexp {^(\w+)\s*=\s*(.*)$} "key$i = some value" -> k r}
idiom regexp_optional_groups {} {regexp {^(?:(\w+)://)?([^/:]+)(?::(\d+))?(/.*)?$} http://host:80/p/$i -> a b c r}
idiom regexp_lazy {} {regexp {<b>(.*?)</b>} "x <b>$i</b> y <b>z</b>" -> r}
idiom regexp_nocase {} {incr r [regexp -nocase {^content-(type|length):} "Content-Length: $i"]}
idiom regexp_all_inline {} {set r [regexp -all -inline {\S+} "one two three $i"]}
idiom regexp_count {} {incr r [regexp -all {[aeiou]} "the quick brown fox $i"]}
idiom regexp_start {set s [string repeat "word " $n]} {regexp -indices -start $r {\w+} $s m; set r [expr {[lindex $m 1] + 1}]}
idiom regexp_start_anchored {set s [string repeat "w\u4e2d " $n]} {regexp -start $r {\A\w+ } $s m; incr r [string length $m]}
idiom regexp_anchored_miss {set s [string repeat "word " $n]} {incr r [regexp {^\d} $s]}
idiom regexp_rest {set s [string repeat "w " $n]} {regexp {^(\w+) (.*)$} $s -> r s}
idiom regexp_built_pattern {} {set k [expr {$i % 10}]; incr r [regexp "^w$k\\d*" w$i]}
idiom regexp_many_patterns {} {set k [expr {$i % 100}]; incr r [regexp "^w$k\\d+" w$i]}
idiom regexp_new_pattern {} {incr r [regexp "(a|b)+$i\\M" "abab$i "]}
idiom regexp_new_literal {} {incr r [regexp "name$i" "the name$i is here"]}
idiom regexp_two_modes {set p {^ab+c}} {incr r [regexp $p abbc]; incr r [regexp -nocase $p ABC]}
idiom regexp_back_reference {} {incr r [regexp {(\w)\1} "abc dd $i"]}
idiom regexp_lookahead {} {incr r [regexp {\w+(?=;)} "abc def$i;"]}
idiom regexp_lines {set s [string repeat "k: v\n" 20]} {incr r [llength [regexp -all -inline -line {^(\w+): (.*)$} $s]]}
idiom regsub_spaces {} {set r [regsub -all {\s+} "a  b   c $i" " "]}
idiom regsub_groups {} {regsub {(\w+)@(\w+)} "mail u$i@host now" {\2!\1} r}
idiom regsub_escape {} {regsub -all {[][$\\]} "a\[$i\] \$b" {\\&} r}
idiom regsub_literal {} {regsub -all foo "a foo b foo $i" bar r}
idiom regsub_no_match {set s [string repeat "word " 200]} {incr r [regsub {^#} $s {} t]}
idiom regsub_chop {set s [string repeat "w " $n]} {incr r [regsub {^\w+ } $s {} s]}
idiom regsub_chop_wide {set s [string repeat "\u4e2d " $n]} {incr r [regsub {^\w+ } $s {} s]}

idiom binary_pack {} {set r [binary format Sa4Iw $i abcd $i $i]}
idiom binary_append {set r {}} {append r [binary format I $i]}
idiom binary_append_and_scan {set b {}} {append b [binary format c $i]; binary scan $b @${i}cu r}
idiom binary_append_text {set b [binary format c 200]} {append b ab [binary format c $i]; set r [string length $b]}
idiom binary_scan_offset {set b [string repeat \xff\x01\x02\x03 $n]} {binary scan $b @[expr {$i * 4}]I r}
idiom binary_scan_range {set b [binary format I* [numbers $n]]} {binary scan [string range $b [expr {$i * 4}] [expr {$i * 4 + 3}]] I r}
idiom binary_scan_rest {set b [binary format I* [numbers $n]]} {binary scan $b Ia* r b}
idiom binary_scan_list {set b [binary format c* [numbers 64]]} {binary scan $b cu* r}
idiom binary_format_wide {set s [string repeat \u4e2d $n]} {set r [binary format a4 $s]}
idiom binary_bits {} {binary scan [binary format S $i] B* r}
idiom binary_hex {} {set r [binary decode hex [binary encode hex "data $i"]]}
idiom binary_base64 {set s [string repeat abc 30]} {set r [binary decode base64 [binary encode base64 $s$i]]}
idiom binary_equal {set b [binary format I* [numbers 300]]} {incr r [expr {[string range $b 0 999] eq "\xff"}]}
idiom binary_as_key {} {set a([binary format I $i]) 1; incr r}
idiom encode_utf8 {} {set r [encoding convertfrom utf-8 [encoding convertto utf-8 "gr\u00fc\u00df $i \u4e2d"]]}
idiom zlib_crc {} {set r [zlib crc32 "block $i" $r]}
idiom zlib_round_trip {set s [string repeat "text " 50]} {set r [zlib inflate [zlib deflate $s$i]]}
