"""Measures the daemon's resident memory for each idle session, and each suspended coroutine.

    bazel run //tests/bench:session_memory -- [SESSIONS]
"""

import argparse

from tests.e2e.daemon import Daemon
from tests.e2e.service import Client, process_status

# What each session runs once, and the answer.
USES = {
    "fresh": None,
    "after `set a 1`": ("set a 1", "1"),
    "after defining and calling a procedure": (
        "proc square {x} {expr {$x * $x}}; set total 0;"
        "foreach n {1 2 3} {incr total [square $n]}; set total", "14"),
    "after `puts`": ("puts hello", ""),
}

# Enough for the daemon's own buffers and thread stacks to reach their size.
WARM_UP_SESSIONS = 500

COROUTINES = 100_000


def add_sessions(server, count, use):
    for _ in range(count):
        session = server.new_session()
        if use is not None and session.run(use[0]) != use[1]:
            raise AssertionError(f"wrong answer to {use[0]}")


def kib_per_session(count, use):
    with Daemon("--max-sessions", str(WARM_UP_SESSIONS + count)) as daemon:
        server = Client.connect(daemon.address)
        add_sessions(server, WARM_UP_SESSIONS, use)
        before = process_status(daemon, "VmRSS")
        add_sessions(server, count, use)
        return (process_status(daemon, "VmRSS") - before) / count


def kib_per_coroutine():
    with Daemon() as daemon:
        session = Client.connect(daemon.address).new_session()
        session.run("proc count {n} {while 1 {yield [incr n]}}")
        before = process_status(daemon, "VmRSS")
        session.run(f"time {{coroutine c[incr i] count 0}} {COROUTINES}")
        if session.run(f"c{COROUTINES}") != "2":
            raise AssertionError("wrong answer from a coroutine")
        return (process_status(daemon, "VmRSS") - before) / COROUTINES


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sessions", type=int, nargs="?", default=10_000)
    count = parser.parse_args().sessions
    print(f"| {count:,} idle sessions | resident KiB each |\n|---|---|")
    for name, use in USES.items():
        print(f"| {name} | {kib_per_session(count, use):.1f} |", flush=True)
    print(f"| a suspended coroutine, of {COROUTINES:,} in one session "
          f"| {kib_per_coroutine():.1f} |")


if __name__ == "__main__":
    main()
