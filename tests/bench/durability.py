"""Compares a fork with loading a package again, and its commits with an empty session's."""

import statistics
import subprocess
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


def main():
    forks()
    commits("SQLite")
    with Postgres() as database:
        commits("PostgreSQL", "--store", database.url)


if __name__ == "__main__":
    main()
