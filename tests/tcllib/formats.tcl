# Reading and writing structured text.
source [file join [file dirname [info script]] lib work.tcl]

show {json json::write} {
    set records [lmap word [prose 40] {
        json::write object word [json::write string "$word \"\u00e9\"\n"] \
            sizes [json::write array [string length $word] 1.5e3 null true]
    }]
    set document [json::write array {*}$records]
    list [string range $document 0 300] [json::json2dict $document]
}
show {yaml huddle} {
    set document {
defaults: &defaults
  adapter: postgres
  ports: [5432, 5433]
development:
  <<: *defaults
  note: |
    two lines
    of text
  folded: >
    one
    line
  users:
    - name: "Ann \"A\""
      admin: yes
    - {name: Bo, age: 0x1F}
}
    set data [yaml::yaml2dict $document]
    set tree [huddle create list [huddle list 1 two] map [huddle create k v]]
    join [list $data [yaml::dict2yaml $data] [huddle jsondump $tree] \
        [yaml::huddle2yaml $tree]] \n
}
show {csv struct::matrix report} {
    struct::matrix table
    foreach {a b c} [prose 30] {
        csv::split2matrix table [csv::join [list $a "$b, \"$c\"" [string length $b]]] , auto
    }
    table sort rows -increasing 0
    report::report layout 3
    layout data set {| | | |}
    layout pad 1 both
    list [csv::joinmatrix table] [table format 2string layout]
}
show {inifile fileutil} {
    fileutil::writeFile settings.ini "; top\n\[server\]\nport = 80\nname=a=b\n"
    set ini [ini::open settings.ini r+]
    ini::set $ini client retries 3
    ini::commit $ini
    list [lsort [ini::sections $ini]] [ini::get $ini server] [ini::close $ini] \
        [fileutil::cat settings.ini]
}
show Markdown {
    Markdown::convert "# Title\n\nSome *emphasis*, `code` & a \[link\](/here \"t\").\n
1. one\n2. two\n    * nested\n\n> quoted\n> text\n\n    indented <code>\n
a | b\n--|--\n1 | 2\n"
}
show {htmlparse struct::tree} {
    struct::tree page
    htmlparse::2tree {<html><body><h1>A &amp; B</h1><ul><li>x<li><a href="y">z</a></ul>} page
    page walk root node {
        lappend nodes [page depth $node] [page getall $node type] [page getall $node data]
    }
    list $nodes [htmlparse::mapEscapes {&lt;&#233;&copy;}]
}
show {uri ip} {
    list [lsort -stride 2 [uri::split http://user:pw@example.org:81/a/b?q=1#top]] \
        [uri::resolve http://example.org/a/b/c ../d] [ip::normalize 2001:db8::1] \
        [ip::prefix 192.0.2.77/26] [ip::collapse {192.0.2.0/25 192.0.2.128/25}]
}
show mime {
    set bodies [lmap coding {quoted-printable base64} {
        set part [mime::initialize -canonical text/plain -encoding $coding \
            -string "caf\xe9=[prose 20]"]
        mime::getbody [mime::initialize -string [mime::buildmessage $part]]
    }]
    list $bodies \
        [mime::word_encode utf-8 quoted-printable "na\u00efve"] \
        [lsort -stride 2 [lindex [mime::parseaddress {Ann <ann@example.org>}] 0]]
}
show doctools {
    set page {[manpage_begin demo n 1.0][moddesc Demos][titledesc {A demo}]
        [require demo][description][para]Some [emph words] and a [cmd command].
        [list_begin definitions][call [cmd demo] [arg x] [opt [arg y]]] Does it.
        [list_end][manpage_end]}
    join [lmap format {text nroff markdown} {
        doctools::new converter -format $format
        try {converter format $page} finally {converter destroy}
    }] \n
}
show {textutil textutil::expander} {
    set text [prose 60]
    textutil::expander template
    join [list [textutil::adjust $text -length 37 -justify plain] \
        [textutil::splitx $text {\s*[aeiou]{2}\s*}] [textutil::untabify2 "a\tbc\td" 4] \
        [textutil::indent [textutil::capEachWord $text] "> "] \
        [template expand {2 + 2 is [expr {2 + 2}], [string toupper ok]}]] \n
}
show {cmdline soundex stringprep unicode} {
    set words {-v -level 3 -- rest}
    stringprep::register lower -mapping {B.1 B.2} -normalization KC
    list [lsort -stride 2 [cmdline::getoptions words {{v} {level.arg 1 depth}}]] $words \
        [lmap word [prose 8] {soundex::knuth $word}] \
        [stringprep::stringprep lower "Stra\u00dfe \u2167"] \
        [unicode::normalizeS D "\u00e5\u1e69"]
}
show {clock::iso8601 clock::rfc2822 units} {
    list [clock::iso8601::parse_time 2020-02-29T12:30:00Z] \
        [clock::rfc2822::parse_date {Sat, 29 Feb 2020 12:30:00 +0100}] \
        [units::convert "60 mile/hour" m/s]
}
