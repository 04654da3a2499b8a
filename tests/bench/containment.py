"""Measures how well the daemon contains runaway scripts, and whether its memory stays flat.

    bazel run //tests/bench:containment -- [runaways] [soak]
"""

import sys
import time

from tests.e2e.daemon import Daemon
from tests.e2e.runaways import RUNAWAYS
from tests.e2e.service import KIB, MIB, Client, process_status, seconds, wait_until
from tests.e2e.soak import Soak

TIME_LIMIT = 0.2
MEMORY_LIMIT = 32 * MIB
SOAK_ROUNDS = 10
SOAK_SCENES = 3000


def measure(script):
    """The time, the peak growth and the growth left after deleting, as shares of the limits."""
    with Daemon() as daemon:
        server = Client.connect(daemon.address)
        session = server.new_session(time=seconds(TIME_LIMIT), memory_bytes=MEMORY_LIMIT)
        server.run("list")
        before = process_status(daemon, "VmRSS")
        start = time.monotonic()
        response = session.Eval(script=script)
        elapsed = time.monotonic() - start
        assert response.error.stop, response.result
        session.DeleteSession()
        return (elapsed / TIME_LIMIT, *((process_status(daemon, field) - before) * KIB /
                                        MEMORY_LIMIT for field in ("VmHWM", "VmRSS")))


def runaways():
    figures = {name: measure(script) for name, script in RUNAWAYS.items()}
    print(f"| {len(figures)} runaways | the worst, as a multiple of the limit |\n|---|---|")
    for i, title in enumerate(("time", "growth of the process", "growth left after deleting")):
        worst = sorted(figures, key=lambda name: -figures[name][i])[:3]
        print(f"| {title} | {', '.join(f'{figures[name][i]:.2f} ({name})' for name in worst)} |")


def soak():
    print("| scenes played | resident MiB |\n|--:|--:|")
    with Daemon("--metrics-listen", "127.0.0.1:0") as daemon:
        load = Soak(daemon.address)
        for rounds in range(1, SOAK_ROUNDS + 1):
            load.run(SOAK_SCENES)
            wait_until(lambda: daemon.metrics()["tcleval_sessions"] == 0)
            resident = process_status(daemon, "VmRSS") / KIB
            print(f"| {rounds * SOAK_SCENES:,} | {resident:.1f} |", flush=True)


if __name__ == "__main__":
    for part in runaways, soak:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
