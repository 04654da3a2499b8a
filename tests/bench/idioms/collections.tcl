# Lists, dicts and arrays. See harness.tcl.

idiom lappend_words {} {lappend r w$i}
idiom lappend_several {} {lappend r $i x y}
idiom lappend_expanded {set t {a b c}} {lappend r {*}$t}
idiom lappend_element {} {lappend a([expr {$i % 10}]) $i; set r [llength $a(0)]}
idiom lappend_upvar {proc push {name x} {upvar 1 $name l; lappend l $x}} {push r $i}
idiom lappend_and_read_end {} {lappend l $i; incr r [lindex $l end]}
idiom lappend_and_print {set l {}} {lappend l $i; set r [string length $l]}
idiom lappend_if_absent {set r {}} {if {"w$i" ni $r} {lappend r w$i}}
idiom lappend_if_not_found {set r {}} {if {[lsearch -exact $r $i] < 0} {lappend r $i}}
idiom append_to_list_text {set l {}} {append l " $i"; set r [llength $l]}
idiom concat_grow {} {set r [concat $r [list $i]]}
idiom concat_grow_by_k {set r [list]} {set r [concat $r[set r {}] [list $i]]}
idiom concat_grow_word {} {set r [concat $r w$i]}
idiom concat_and_count {set l {}} {set l [concat $l $i]; set r [llength $l]}
idiom concat_small {set a {a b c}} {set r [concat $a [list $i] d]}
idiom expand_grow {} {set r [list {*}$r $i]}
idiom linsert_front {} {set r [linsert $r 0 $i]}
idiom linsert_front_by_k {} {set r [linsert $r[set r {}] 0 $i]}
idiom linsert_end {} {set r [linsert $r end $i]}
idiom linsert_sorted {} {set x [expr {$i * 7919 % $n}]; set r [linsert $r [lsearch -integer -bisect $r $x]+1 $x]}
idiom pop_by_lrange {set l [numbers $n]} {incr r [lindex $l end]; set l [lrange $l 0 end-1]}
idiom pop_by_lreplace {set l [numbers $n]} {incr r [lindex $l end]; set l [lreplace $l end end]}
idiom pop_by_k {set l [numbers $n]} {incr r [lindex $l end]; set l [lreplace $l[set l {}] end end]}
idiom pop_by_k_proc {proc K {a b} {set a}; set l [numbers $n]} {set l [lreplace [K $l [set l {}]] end end]; incr r}
idiom shift_by_lrange {set l [words $n]} {set r [lindex $l 0]; set l [lrange $l 1 end]}
idiom shift_by_lassign {set l [words $n]} {set l [lassign $l r]}
idiom shift_by_lassign_k {set l [words $n]} {set l [lassign $l[set l {}] r]}
idiom shift_by_k {set l [words $n]} {set r [lindex $l 0]; set l [lreplace $l[set l {}] 0 0]}
idiom queue_by_index {set q 0} {lappend q $i $i; incr r [lindex $q $i]}
idiom lset_flat {set r [lrepeat $n 0]} {lset r $i $i}
idiom lset_end {} {lset r end+1 $i}
idiom lset_matrix {set r [lrepeat 64 [lrepeat [expr {$n / 64 + 1}] 0]]} {lset r [expr {$i % 64}] [expr {$i / 64}] $i}
idiom lset_index_list {set r [lrepeat 8 [lrepeat 8 0]]} {lset r [list [expr {$i % 8}] 3] $i}
idiom lset_element {set a(l) [lrepeat $n 0]} {lset a(l) $i $i; incr r}
idiom lset_swap {set r [numbers $n]} {set t [lindex $r $i]; lset r $i [lindex $r end-$i]; lset r end-$i $t}
idiom lset_in_foreach {set r [numbers $n]; set j 0; foreach x $r {lset r $j [incr j]}} {}
idiom lindex_nested {set m [lrepeat 8 [lrepeat 8 {1 2}]]} {incr r [lindex $m 3 4 1]}
idiom lindex_text {} {incr r [lindex "a b $i d" 2]}
idiom lindex_of_dict {set d [dict create {*}[pairs 50]]} {incr r [lindex $d 1]; incr r [dict get $d w7]}
idiom llength_of_dict {set d {}} {dict set d $i x; set r [llength $d]}
idiom lrange_window {set l [words $n]} {set r [lrange $l $i $i+4]}
idiom lassign_fields {} {lassign [list $i b c] r y z}
idiom lreverse_small {set l [words 20]} {set r [lreverse $l]}
idiom lrepeat_row {} {incr r [llength [lrepeat 50 0]]}
idiom foreach_pairs {set l [pairs 20]} {foreach {k v} $l {incr r $v}}
idiom foreach_parallel {set l [numbers 20]} {foreach a $l b $l {incr r [expr {$a * $b}]}}
idiom foreach_break_early {set l [numbers $n]} {foreach x $l {incr r; break}}
idiom foreach_dict {set d [dict create {*}[pairs 20]]} {foreach {k v} $d {incr r [dict get $d $k]}}
idiom lmap_filter {set l [numbers 20]} {set r [lmap x $l {if {$x % 2} continue; set x}]}
idiom print_nested {} {set r [string length [list $i [list a "b c"] [dict create k {}]]]}
idiom print_doubles {set l [lmap x [numbers 50] {expr {$x / 7.}}]} {set r [string length [lreplace $l 0 0 $i]]}
idiom parse_nested {} {set r [lindex "a {b {c $i} d} \"e f\"" 1 1 1]}
idiom in_words {set l [words 100]} {incr r [expr {"w$i" in $l}]}
idiom in_numbers {set l [numbers 100]} {incr r [expr {$i in $l}]}
idiom in_numbers_by_word {set l [numbers 100]} {incr r [expr {"w$i" in $l}]}
idiom in_words_by_double {set l [words 100]} {incr r [expr {$i / 7. in $l}]}
idiom in_doubles_by_double {set l [lmap x [numbers 100] {expr {$x / 7.}}]} {incr r [expr {$i / 7. in $l}]}
idiom in_literal {} {incr r [expr {"w$i" in {w1 w2 w3 if else}}]}
idiom lsearch_words {set l [words 100]} {incr r [lsearch $l w$i]}
idiom lsearch_doubles {set l [lmap x [numbers 100] {expr {$x / 7.}}]} {incr r [lsearch -exact $l $i.0]}
idiom lsearch_glob_numbers {set l [lmap x [numbers 100] {expr {$x / 7.}}]} {incr r [lsearch $l $i.*]}
idiom lsearch_glob_all {set l [words 100]} {set r [lsearch -all -inline $l w1*]}
idiom lsearch_remove {set l [words 100]} {set r [lsearch -all -inline -not -exact $l w5]}
idiom lsearch_regexp {set l [words 100]} {incr r [lsearch -regexp $l {^w9\d}]}
idiom lsearch_regexp_numbers {set l [lmap x [numbers 100] {expr {$x / 7.}}]} {incr r [lsearch -regexp $l {^99}]}
idiom lsearch_nocase {set l [words 100]} {incr r [lsearch -exact -nocase $l W$i]}
idiom lsearch_integer {set l [numbers 100]} {incr r [lsearch -exact -integer $l $i]}
idiom lsearch_index {set l [lmap w [words 100] {list $w 1}]} {incr r [lsearch -index 0 $l w$i]}
idiom lsearch_sorted {set l [lsort [words $n]]} {incr r [lsearch -sorted $l w$i]}
idiom lsearch_sorted_long {set l [lsort [lmap w [words 64] {string repeat $w 2000}]]} {incr r [lsearch -sorted -dictionary $l w$i]}
idiom lsearch_start {set l [lrepeat $n a b]} {set r [lsearch -start $r+1 $l b]}
idiom lsort_three {} {set r [lsort [list c$i a b]]}
idiom lsort_words {set l [words 50]} {set r [lsort $l]}
idiom lsort_large {set r [lsort [words $n]]} {}
idiom lsort_sorted {set l [lsort [words 200]]} {set r [lsort $l]}
idiom lsort_integers {set l [numbers 50]} {set r [lsort -integer -decreasing $l]}
idiom lsort_reals {set l [lmap x [numbers 50] {expr {$x / 7.}}]} {set r [lsort -real $l]}
idiom lsort_doubles_as_text {set l [lmap x [numbers 50] {expr {$x / 7.}}]} {set r [lsort -unique $l]}
idiom lsort_dictionary {set l [words 50]} {set r [lsort -dictionary $l]}
idiom lsort_long_words {set l [lmap w [words 10] {string repeat $w 2000}]} {incr r [llength [lsort $l]]}
idiom lsort_long_words_nocase {set l [lmap w [words 10] {string repeat $w 2000}]} {incr r [llength [lsort -nocase $l]]}
idiom lsort_long_words_dictionary {set l [lmap w [words 10] {string repeat $w 2000}]} {incr r [llength [lsort -dictionary $l]]}
idiom lsort_index {set l [lmap x [numbers 50] {list w $x}]} {set r [lsort -integer -index 1 $l]}
idiom lsort_stride {set l [pairs 50]} {set r [lsort -stride 2 -index 1 -integer $l]}
idiom lsort_command {set l [numbers 20]; proc order {a b} {expr {$a - $b}}} {set r [lsort -command order $l]}
idiom lsort_after_append {set r {}} {lappend r [expr {$i * 7919 % $n}]; set r [lsort -integer $r]}
idiom sum_by_operator {set l [numbers 50]} {incr r [tcl::mathop::+ {*}$l]}
idiom max_by_function {set l [numbers 50]} {incr r [tcl::mathfunc::max {*}$l]}

idiom dict_set_get {set d {}} {dict set d w$i $i; incr r [dict get $d w$i]}
idiom dict_set_nested {set r {}} {dict set r g[expr {$i % 10}] w$i $i}
idiom dict_set_deep {set d {}} {dict set d a b w$i $i; incr r [dict get $d a b w$i]}
idiom dict_set_element {set a(d) {}} {dict set a(d) w$i $i; set r [dict size $a(d)]}
idiom dict_count {set r {}} {dict incr r w[expr {$i % 1000}]}
idiom dict_lappend {set r {}} {dict lappend r g[expr {$i % 4}] $i}
idiom dict_append {set r {}} {dict append r g[expr {$i % 4}] $i}
idiom dict_unset_oldest {set d [pairs $n]; set l [dict keys $d]} {dict unset d [lindex $l $i]; incr r [dict size $d]}
idiom dict_unset_nested {set d [list a [pairs $n]]} {dict unset d a w$i; incr r [dict size [dict get $d a]]}
idiom dict_as_lru {set r [pairs 500]} {set k w[expr {$i * 31 % 500}]; dict unset r $k; dict set r $k $i}
idiom dict_first_key {set d [pairs $n]} {dict for {r v} $d break; dict unset d $r}
idiom dict_first_of_keys {set d [pairs $n]} {set r [lindex [dict keys $d] 0]; dict unset d $r}
idiom dict_exists_miss {set d [pairs 100]} {incr r [dict exists $d w$i x]}
idiom dict_record {} {set r [dict get [dict create id $i name x age 3] id]}
idiom dict_from_text {} {incr r [dict get "a 1 b $i c 3" b]}
idiom dict_copy_and_set {set d [dict create {*}[pairs 20]]} {set r $d; dict set r w3 $i}
idiom dict_replace_grow {set r {}} {set r [dict replace $r w$i $i]}
idiom dict_replace_by_k {set r {}} {set r [dict replace $r[set r {}] w$i $i]}
idiom dict_remove_by_k {set d [pairs $n]} {set d [dict remove $d[set d {}] w$i]; incr r}
idiom dict_merge_options {set d {-a 1 -b 2 -c 3}} {set r [dict merge $d [list -b $i]]}
idiom dict_merge_by_k {set r {}} {set r [dict merge $r[set r {}] [list w$i $i]]}
idiom dict_keys_glob {set d [pairs 50]} {set r [dict keys $d w1*]}
idiom dict_keys_literal {set d [pairs $n]} {set r [dict keys $d w$i]}
idiom dict_values {set d [pairs 50]} {set r [dict values $d]}
idiom dict_filter_key {set d [pairs 50]} {set r [dict filter $d key w1*]}
idiom dict_filter_script {set d [pairs 20]} {set r [dict filter $d script {k v} {expr {$v % 2}}]}
idiom dict_for {set d [pairs 20]} {dict for {k v} $d {incr r $v}}
idiom dict_map {set d [pairs 20]} {set r [dict map {k v} $d {incr v}]}
idiom dict_with {set r {x 0 y 0}} {dict with r {incr x; incr y 2}}
idiom dict_with_lappend {set r {l {}}} {dict with r {lappend l $i}}
idiom dict_update {set d [pairs $n]} {dict update d w$i v {incr r [incr v]}}
idiom dict_get_modify_set {set r {l {}}} {set l [dict get $r l]; lappend l $i; dict set r l $l}
idiom dict_by_lappend {set d {}} {lappend d w$i $i; incr r [dict get $d w$i]}
idiom dict_double_keys {set d {}} {dict set d [expr {$i / 4.}] 1; set r [dict size $d]}
idiom dict_list_keys {set d {}} {dict set d [list $i 1] 1; incr r [dict exists $d [list $i 1]]}

idiom array_set_get {} {set a(w$i) $i; incr r $a(w$i)}
idiom array_grid {} {set a([expr {$i % 100}],[expr {$i / 100}]) $i; incr r [info exists a(1,1)]}
idiom array_count {} {set r [incr a(w[expr {$i % 1000}])]}
idiom array_size_growing {} {set a([array size a]) $i; incr r}
idiom array_size_draining {array set a [pairs $n]} {if {[array size a]} {unset a(w$i); incr r}}
idiom array_exists {array set a [pairs $n]} {incr r [array exists a]}
idiom array_as_queue {} {set a($i) x; if {$i >= 100} {unset a([expr {$i - 100}])}; incr r}
idiom array_names_changing {array set a [pairs 20]} {set a(x$i) 1; set r [array names a]; unset a(x$i)}
idiom array_names_first {array set a [pairs $n]} {set r [lindex [array names a] 0]; unset a($r)}
idiom array_names_glob {array set a [pairs 100]} {set r [array names a w1*]}
idiom array_names_exact {array set a [pairs $n]} {set r [array names a -exact w$i]}
idiom array_names_regexp {array set a [pairs 50]} {set r [array names a -regexp {^w1}]}
idiom array_names_sorted {array set a [pairs 20]} {foreach k [lsort [array names a]] {incr r $a($k)}}
idiom array_names_after_shrinking {array set a [pairs 3000]; array unset a w*; set a(x) 1} {set a($i) 1; set r [array names a]; unset a($i)}
idiom array_get {array set a [pairs 20]} {set r [array get a]}
idiom array_get_glob {array set a [pairs 100]} {set r [array get a w1*]}
idiom array_copy {array set a [pairs 20]} {array set b [array get a]; incr r $b(w3); unset b}
idiom array_options {proc f args {array set o {-a 1 -b 2 -c 3}; array set o $args; set o(-b)}} {incr r [f -b $i]}
idiom array_unset_key {array set a [pairs $n]} {array unset a w$i; incr r}
idiom array_unset_glob {array set a [pairs 50]} {set a($i,x) 1; set a($i,y) 1; array unset a $i,*; incr r}
idiom array_search {array set a [pairs $n]; set s [array startsearch a]} {set r [array nextelement a $s]}
idiom array_search_worklist {array set a [pairs $n]} {
    set s [array startsearch a]; set r [array nextelement a $s]; array donesearch a $s
    unset a($r); set a(x$i) 1
}
idiom array_by_upvar {proc get {name k} {upvar 1 $name a; set a($k)}; array set a [pairs $n]} {incr r [get a w$i]}
idiom array_by_name {set name ::table} {set ${name}(w$i) $i; incr r [set ${name}(w$i)]}
idiom array_element_link {array set a [pairs $n]} {upvar 0 a(w$i) e; incr r $e}
