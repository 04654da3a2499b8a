# clock format, scan and add, over many times, zones and locales.
source [file join [file dirname [info script]] lib generate.tcl]

set zones {
    :UTC :America/New_York :Europe/Berlin :Australia/Lord_Howe :Asia/Kathmandu :America/Sao_Paulo
    +0530 -08 AAA5BBB AAA-3BBB AAA-11BBB,M10.1.0,M4.1.0/3
}
set locales {C C C en_US de fr_CA ru ja zh}
set groups {
    %a %A %b %B %C %d %e %g %G %H %I %j %J %k %l %m %M %N %p %P %S %u %U %V %w %W %y %Y %z
    %c %D %r %R %T %x %X %EE %Od %OH %Om %Oy
}
set layouts {
    {%Y-%m-%d %T} {%d %B %Y} {%G %V %u} %y%m%d%H%M {%j %I %p} {%a %R} {%m/%d %z} {%EE %Y %j}
}
set words {
    1 2 5 12 31 99 2004 0930 20040229 123000 10:30 1:02:03 3/4 3/4/99 2004-02-29 5-jan-70 T
    jan Feb. october mon Friday am pm est CEST z dst +0100 -0330 , - + next last ago
    day weeks month years hours min now today tomorrow yesterday epoch soon
}

# Mostly recent, and often near a change to or from summer time.
proc moment {} {
    switch [random 4] {
        0 {expr {([random 1200000] - 700000) * 86400 + [random 86400]}}
        1 {expr {[pick {1615705200 1636264800 1616893200 1635642000}] + ([random 9] - 4) * 1800
                 + ([random 3] - 1) * 86400}}
        default {expr {([random 60000] - 25000) * 86400 + [random 86400]}}
    }
}

proc some {count list separator} {
    set picked {}
    for {set size [expr {1 + [random $count]}]} {$size > 0} {incr size -1} {
        lappend picked [pick $list]
    }
    join $picked $separator
}

for {set case 0} {$case < 400} {incr case} {
    set place [list -timezone [pick $zones] -locale [pick $locales]]
    set time [expr {[moment] - [pick {0 0 0 60000000000}]}]
    report [list clock format $time -format [some 8 [concat $groups %Z %s %Ec %EY %+] |] {*}$place]

    set format [expr {[random 2] ? [pick $layouts] : [some 5 $groups [pick {{ } { } / {}}]]}]
    set text [clock format [moment] -format $format {*}$place]
    report [list clock scan $text -format $format -base [moment] {*}$place]

    set unit [pick {years months weeks days day hours minutes}]
    report [list clock add [moment] [expr {[random 30] - 15}] $unit [pick {1 -1}] day {*}$place]

    report [list clock scan [some 4 $words { }] -base [moment] -timezone [pick $zones]]
    report [list clock scan [some 2 $words { }] -base [moment] -timezone [pick $zones]]
}
