# Writes three days of a web server's access log, one file for each of two servers.

expr {srand(12)}
proc pick {items} {lindex $items [expr {int(rand() * rand() * [llength $items])}]}

set pages {
    / /index.html /search /api/v1/items /api/v1/users /cart /static/app.js /static/site.css /login
}
set agents {
    {Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0} {Mozilla/5.0 (Macintosh) Safari/605.1.15}
    {Mozilla/5.0 (Windows NT 10.0) Chrome/126.0} curl/8.5.0 {ExampleBot/2.1 (+http://bot.example)}
}
foreach server {east west} {
    set log [open $server.log w]
    set time 1700000000
    for {set line 0} {$line < 5000} {incr line} {
        incr time [expr {int(rand() * 130)}]
        if {rand() < 0.01} {
            puts $log "worker [expr {$line % 8}] restarted"
            continue
        }
        set page [pick $pages]
        if {[string match /api/* $page]} {append page /[expr {int(rand() * 5000)}]}
        if {$page eq "/search"} {
            append page ?q=[pick {red+shoes tea%20pot lamp caf%C3%A9}]&page=[pick {1 2 3}]
        }
        puts $log [format {192.0.2.%d - - [%s] "%s %s HTTP/1.1" %d %d "%s" %.3f} \
            [expr {int(rand() * rand() * 120)}] \
            [clock format $time -format {%d/%b/%Y:%H:%M:%S +0000} -gmt true] \
            [pick {GET GET GET POST PUT}] $page [pick {200 200 200 200 304 404 500}] \
            [expr {int(rand() * 40000)}] [pick $agents] [expr {rand() * rand() * 2}]]
    }
    close $log
}
