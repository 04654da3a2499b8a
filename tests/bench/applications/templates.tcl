# A template engine with inheritance, includes, loops and filters, which compiles each template to a
# lambda. It renders the pages of a shop, and a mail for each order from a template used only once.

namespace eval template {
    namespace export add render render_text
    namespace ensemble create
    variable sources {}
    variable compiled
}

namespace eval template::filter {
    namespace export *
    namespace ensemble create

    proc escape {text} {string map {& &amp; < &lt; > &gt; \" &quot; ' &#39;} $text}
    proc upper {text} {string toupper $text}
    proc title {text} {::join [lmap word [split $text] {string totitle $word}]}
    proc length {items} {llength $items}
    proc join {items {separator ", "}} {::join $items $separator}
    proc default {text fallback} {expr {$text eq "" ? $fallback : $text}}
    proc slug {text} {string trim [regsub -all {[^a-z0-9]+} [string tolower $text] -] -}
    proc date {time} {clock format $time -format {%e %B %Y} -gmt true}
    proc truncate {text limit} {
        if {[string length $text] <= $limit} {return $text}
        return [string range $text 0 [string last " " $text $limit]-1]...
    }
    proc money {cents} {
        set text [format %.2f [expr {$cents / 100.0}]]
        while {[regsub {^(\d+)(\d{3})} $text {\1,\2} text]} {}
        return \$$text
    }
}

proc template::add {name source} {
    variable sources
    variable compiled
    dict set sources $name $source
    array unset compiled
}

proc template::tokenize {source} {
    set tokens {}
    set start 0
    foreach {whole inside} [regexp -all -inline -indices {\{[\{%]\s*?(.*?)\s*?[%\}]\}} $source] {
        lassign $whole from to
        if {$from > $start} {lappend tokens text [string range $source $start $from-1]}
        set kind [expr {[string index $source $from+1] eq "%" ? "tag" : "value"}]
        lappend tokens $kind [string trim [string range $source {*}$inside]]
        set start [expr {$to + 1}]
    }
    lappend tokens text [string range $source $start end]
}

# Takes tokens up to one of the closing tags, and returns that tag and the nodes before it.
proc template::parse {tokensName {closers {}}} {
    upvar 1 $tokensName tokens
    set nodes {}
    while {[llength $tokens]} {
        set tokens [lassign $tokens kind text]
        if {$kind ne "tag"} {
            lappend nodes [list $kind $text]
            continue
        }
        set words [lassign $text tag]
        if {$tag in $closers} {return [list $tag $nodes]}
        switch -- $tag {
            if {
                lassign [parse tokens {else endif}] closer yes
                set no [expr {$closer eq "else" ? [lindex [parse tokens endif] 1] : ""}]
                lappend nodes [list if $words $yes $no]
            }
            for - block {lappend nodes [list $tag $words [lindex [parse tokens end$tag] 1]]}
            include - extends {lappend nodes [list $tag $words]}
            default {return -code error -errorcode {TEMPLATE SYNTAX} "unknown tag \"$tag\""}
        }
    }
    if {[llength $closers]} {return -code error -errorcode {TEMPLATE SYNTAX} "missing $closers"}
    list {} $nodes
}

proc template::lookup {context path} {
    if {[dict exists $context {*}$path]} {return [dict get $context {*}$path]}
}

proc template::is_true {value} {expr {$value ni {{} 0 false}}}

proc template::compile_value {text} {
    set filters [lassign [split $text |] path]
    set path [string trim $path]
    if {[string is double -strict $path]} {return $path}
    set code "\[lookup \$context [list [split $path .]]\]"
    foreach filter $filters {
        set arguments [lassign $filter name]
        set code "\[filter $name $code $arguments\]"
    }
    return $code
}

proc template::compile_nodes {nodes blocks} {
    set code {}
    foreach node $nodes {
        lassign $node kind words body alternative
        switch -- $kind {
            text {lappend code [list append out $words]}
            value {lappend code "append out \[filter escape [compile_value $words]\]"}
            include {lappend code "append out \[render [list $words] \$context\]"}
            block {
                if {[dict exists $blocks $words]} {set body [dict get $blocks $words]}
                lappend code [compile_nodes $body $blocks]
            }
            if {
                lassign $words left operator right
                if {$operator eq ""} {
                    set test "\[is_true [compile_value $left]\]"
                } else {
                    set test "[compile_value $left] $operator [compile_value $right]"
                }
                lappend code [list if $test [compile_nodes $body $blocks] \
                    else [compile_nodes $alternative $blocks]]
            }
            for {
                lassign $words name - items
                set script [compile_nodes $body $blocks]
                lappend code "loop [list $name] [compile_value $items] [list $script]"
            }
        }
    }
    join $code \n
}

proc template::loop {name items body} {
    upvar 1 context context
    set outer $context
    set index 0
    foreach item $items {
        incr index
        dict set context $name $item
        dict set context loop [dict create index $index odd [expr {$index % 2}] \
            last [expr {$index == [llength $items]}]]
        uplevel 1 $body
    }
    set context $outer
}

proc template::compile {source {blocks {}}} {
    variable sources
    set tokens [tokenize [string trim $source]]
    set nodes [lindex [parse tokens] 1]
    if {[lindex $nodes 0 0] ne "extends"} {
        return [list context "set out {}\n[compile_nodes $nodes $blocks]\nreturn \$out" ::template]
    }
    foreach node [lsearch -all -inline -index 0 $nodes block] {
        lassign $node - name body
        if {![dict exists $blocks $name]} {dict set blocks $name $body}
    }
    compile [dict get $sources [lindex $nodes 0 1]] $blocks
}

proc template::render {name context} {
    variable sources
    variable compiled
    if {![info exists compiled($name)]} {set compiled($name) [compile [dict get $sources $name]]}
    apply $compiled($name) $context
}

proc template::render_text {source context} {apply [compile $source] $context}

template add layout {
    <html><head><title>{% block title %}{{ site.name }}{% endblock %}</title></head>
    <body><nav>{% for section in site.sections %}
      <a href="/{{ section | slug }}">{{ section | title }}</a>
      {% if loop.last %}{% else %} | {% endif %}
    {% endfor %}</nav>
    <main>{% block content %}{% endblock %}</main>
    <footer>{{ site.name | upper }}, {{ site.built | date }}</footer></body></html>
}
template add card {
    <li class="{% if loop.odd %}odd{% else %}even{% endif %}">
      <a href="/products/{{ product.name | slug }}">{{ product.name | title }}</a>
      <p>{{ product.summary | truncate 60 }}</p> <b>{{ product.price | money }}</b>
      {% if product.stock < 5 %}<em>Only {{ product.stock }} left</em>{% endif %}
      <small>{{ product.tags | join }} by {{ product.maker | default unknown }}</small>
    </li>
}
template add listing {
    {% extends layout %}
    {% block title %}Page {{ page }} of {{ site.name }}{% endblock %}
    {% block content %}<h1>{{ products | length }} products</h1>
      <ul>{% for product in products %}{% include card %}{% endfor %}</ul>
    {% endblock %}
}
template add order {
    {% extends layout %}
    {% block content %}<h1>Order {{ order.id }} for {{ order.customer | title }}</h1>
      <table>{% for line in order.lines %}
        <tr><td>{{ loop.index }}</td><td>{{ line.product.name }}</td><td>{{ line.count }}</td>
        <td>{{ line.total | money }}</td></tr>
      {% endfor %}</table>
      {% if order.total > 500000 %}<p>Shipping is free.</p>{% endif %}
    {% endblock %}
}

proc random {limit} {expr {int(rand() * $limit)}}
proc words {count} {
    set words {oak brass linen lamp chair "R&D" <new> kettle small folding blue maker's table rug}
    join [lmap - [lrepeat $count {}] {lindex $words [random [llength $words]]}]
}
proc publish {page} {
    incr ::bytes [string length $page]
    set ::checksum [zlib crc32 $page $::checksum]
}

expr {srand(5)}
set checksum 0
set site {name "Hearth & Home" built 1700000000 sections {"living room" kitchen "gifts & more"}}
for {set id 0} {$id < 4000} {incr id} {
    lappend products [dict create name "[words 3] $id" summary [words 16] price [random 400000] \
        stock [random 30] tags [split [words 3]] maker [words [random 2]]]
}
foreach order {-increasing -decreasing} {
    set sorted [lsort $order -integer -index 5 $products]
    for {set page 0} {$page * 20 < [llength $sorted]} {incr page} {
        set shown [lrange $sorted [expr {$page * 20}] [expr {$page * 20 + 19}]]
        publish [template render listing [dict create site $site page $page products $shown]]
    }
}
for {set id 0} {$id < 800} {incr id} {
    set order [dict create id $id customer [words 2] lines {} total 0]
    for {set line [random 8]} {$line >= 0} {incr line -1} {
        set product [lindex $products [random 4000]]
        set count [expr {1 + [random 3]}]
        set total [expr {$count * [dict get $product price]}]
        dict lappend order lines [dict create product $product count $count total $total]
        dict incr order total $total
    }
    publish [template render order [dict create site $site order $order]]
    publish [template render_text "Dear {{ customer | title }}, order $id has shipped:
        {% for line in lines %}{{ line.count }} x {{ line.product.name }}; {% endfor %}
        You paid {{ total | money }}." $order]
}
puts "$bytes bytes, $checksum"
