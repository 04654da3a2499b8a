"""Compares a fork with loading a package again, and commits with those of an empty session."""

import statistics
import subprocess
import threading
import time

from tests.bench.loading import load
from tests.e2e.cluster import Postgres
from tests.e2e.daemon import Daemon
from tests.e2e.history import persist
from tests.e2e.service import Client

PACKAGES = ("snit", "doctools", "math::statistics", "pt::pgen")
STATES = {
    "nothing": "",
    "one string of 10 MB": "set big [string repeat x 10000000]",
    "10,000 variables of 1 KB":
        "for {set i 0} {$i < 10000} {incr i} {set v$i [format %1000d $i]}",
    "an array of 500,000": "for {set i 0} {$i < 500000} {incr i} {set t(key$i) value$i}",
    "5,000 objects": "oo::class create C {constructor {} {variable v 1}}; time {C new} 5000",
}
# Each value takes about 100 MiB: the script that makes it, a read, and a small change.
LARGE = {
    "a list": ("set v [lrepeat 13000000 x]", "lindex $v 7", "lappend v x; list"),
    "a dict": ("for {set i 0} {$i < 1000000} {incr i} {dict set v $i [format %36d $i]}",
               "dict get $v 7", "dict set v new[incr n] x; list"),
    "a string": ("set v [string repeat x 104857600]", "string index $v 7", "append v x; list"),
    "a file": ("set f [open f w]; chan truncate $f 104857600; close $f", "file size f",
               "set f [open f a]; puts $f x; close $f"),
}


def timed(call):
    start = time.monotonic()
    call()
    return (time.monotonic() - start) * 1000


def forks():
    with Daemon() as daemon:
        subprocess.run(["tests/bench/forks", daemon.address, *PACKAGES], check=True)


def commits(title, *flags):
    print(f"\n| {title}: `incr n` beside | µs | times the first | first call after a restart, ms |")
    print("|---|--:|--:|--:|")
    with Daemon(*flags) as daemon:
        server = Client.connect(daemon.address)
        sessions = {name: server.new_session(durable=True) for name in STATES}
        for name, session in sessions.items():
            session.run(STATES[name] + "; incr n")
        rounds = [[load("unary", daemon.address, [session.id], "incr n", 0.2).median_us
                   for session in sessions.values()] for _ in range(7)]
        crowd = [server.new_session(durable=True).id for _ in range(16)]
        rate = load("unary", daemon.address, crowd, "incr n", 2).per_second
        reading = load("unary", daemon.address, crowd[:1], "set n").median_us
        daemon.restart()
        server = Client.connect(daemon.address)
        persist(server.Eval, script="list")
        times = [statistics.median(figures) for figures in zip(*rounds)]
        for (name, session), micros in zip(sessions.items(), times):
            first = timed(lambda: server.Eval(session_id=session.id, script="set n"))
            print(f"| {name} | {micros:.0f} | {micros / times[0]:.2f} | {first:.0f} |")
    print(f"\n{rate:,.0f} commits a second from 16 sessions; {reading:.0f} µs for a call that "
          "changes nothing.", flush=True)


def large_values(title, *flags):
    print(f"\n| {title}: 100 MiB in | a read | a change |")
    print("|---|--:|--:|")
    with Daemon(*flags) as daemon:
        server = Client.connect(daemon.address)
        empty = server.new_session(durable=True)
        for name, (make, read, change) in LARGE.items():
            session = server.new_session(durable=True)
            session.run(f"{make}; {read}; {change}")
            calls = (empty, "incr n"), (session, read), (session, change)
            rounds = [[load("unary", daemon.address, [each.id], script, 0.1).median_us
                       for each, script in calls] for _ in range(5)]
            commit, reading, changing = map(statistics.median, zip(*rounds))
            print(f"| {name} | {reading / commit:.2f} | {changing / commit:.2f} |")
            session.DeleteSession()
        print("\nEach is a multiple of a commit in an empty session.")

        large = server.new_session(durable=True)
        grow = slowest_beside(empty, lambda: large.run("set v [string repeat x 200000000]; list"))
        delete = slowest_beside(empty, large.DeleteSession)
        print(f"A neighbour's slowest commit: {grow:.0f} ms while 200 MB are committed, and "
              f"{delete:.0f} ms while they are deleted.", flush=True)


def slowest_beside(neighbour, work):
    """Commits in `neighbour` during `work` and for a second after, and returns the worst time."""
    worker = threading.Thread(target=lambda: (work(), time.sleep(1)))
    worker.start()
    slowest = 0
    while worker.is_alive():
        slowest = max(slowest, timed(lambda: neighbour.run("incr n")))
    return slowest


def main():
    forks()
    commits("SQLite")
    large_values("SQLite")
    with Postgres() as database:
        commits("PostgreSQL", "--store", database.url)
        large_values("PostgreSQL", "--store", database.url)


if __name__ == "__main__":
    main()
