"""Measures the daemon's calls beside a bare gRPC echo and Redis, and its sharing of the cores.

Each figure is the median of rounds that take turns between the rivals.
"""

import contextlib
import statistics
import subprocess
import tempfile
import time

from tests.bench.loading import load
from tests.e2e.daemon import Daemon
from tests.e2e.service import Client, seconds, wait_until

ROUNDS = 21
IN_FLIGHT = 32
SPINNERS = 50
SHELL = "client/tcleval_embedded"
COMPUTE = "apply {{} {for {set i 0} {$i < 60000000} {incr i} {incr sum $i}; set sum}}"


def medians(*rivals, rounds=ROUNDS):
    return [statistics.median(figures)
            for figures in zip(*([rival() for rival in rivals] for _ in range(rounds)))]


@contextlib.contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def beside_echo(daemon, sessions):
    print("| call | figure | gRPC echo | tclevald | cost, times the echo's |")
    print("|---|---|--:|--:|--:|")
    with running("tests/bench/echo", "1") as one, running("tests/bench/echo", "2") as two:
        addresses = [daemon.address, *(echo.stdout.readline().split()[-1] for echo in (one, two))]

        def measure(kind, field, count, rounds=ROUNDS, **options):
            return medians(*(
                lambda address=address: getattr(load(kind, address, sessions[:count], **options),
                                                field) for address in addresses), rounds=rounds)

        for kind, title in ("unary", "Eval"), ("stream", "Attach step"):
            ours, *echoes = measure(kind, "median_us", 1)
            print(f"| {title} | median µs | {min(echoes):.0f} | {ours:.0f} "
                  f"| {ours / min(echoes):.2f} |")
            ours, *echoes = measure(kind, "per_second", IN_FLIGHT)
            print(f"| {title} | a second, {IN_FLIGHT} in flight | {max(echoes):,.0f} | {ours:,.0f} "
                  f"| {max(echoes) / ours:.2f} |")
            ours, *echoes = measure(kind, "median_us", 1, rounds=3, seconds=2, pause_ms=300)
            print(f"| {title} | µs after 0.3 s idle | {min(echoes):.0f} | {ours:.0f} "
                  f"| {ours / min(echoes):.2f} |", flush=True)


def beside_redis(daemon, session):
    with tempfile.TemporaryDirectory() as folder, running(
            "redis-server", "--port", "0", "--unixsocket", f"{folder}/socket", "--save", "",
            "--dir", folder):
        options = ["-s", f"{folder}/socket"]
        wait_until(lambda: subprocess.run(["redis-cli", *options, "ping"],
                                          capture_output=True).returncode == 0)

        def redis():
            table = subprocess.check_output(
                ["redis-benchmark", *options, "-c", "1", "-P", "100", "-n", "200000", "--csv",
                 "eval", "return 1+1", "0"], text=True)
            return float(table.splitlines()[-1].split('","')[1])

        theirs, ours = medians(redis, lambda: 100 * load(
            "batch", daemon.address, [session], "expr {1+1}").per_second)
    print("\n| 100 at a time, one client | evaluations a second |\n|---|--:|")
    print(f"| Redis EVAL in a pipeline | {theirs:,.0f} |\n| EvalBatch | {ours:,.0f} |")
    print(f"| times as many | {ours / theirs:.2f} |", flush=True)


def sharing(daemon, server):
    def rate(count):
        sessions = [server.new_session() for _ in range(count)]
        start = time.monotonic()
        for call in [session.start("Eval", script=COMPUTE) for session in sessions]:
            assert call.result().code == 0
        return count / (time.monotonic() - start)

    def rate_of_processes(count):
        start = time.monotonic()
        for process in [subprocess.Popen([SHELL, "-e", COMPUTE], stdout=subprocess.DEVNULL)
                        for _ in range(count)]:
            assert process.wait() == 0
        return count / (time.monotonic() - start)

    sessions, processes = medians(lambda: rate(2) / rate(1),
                                  lambda: rate_of_processes(2) / rate_of_processes(1))
    print("\n| sharing two cores | |\n|---|--:|")
    print(f"| two sessions computing, times one | {sessions:.2f} |")
    print(f"| two separate processes, times one | {processes:.2f} |")
    spinners = [server.new_session(time=seconds(600)).occupy() for _ in range(SPINNERS)]
    figures = load("unary", daemon.address, [server.new_session().id], seconds=10, pause_ms=2)
    assert not any(spinner.done() for spinner in spinners)
    print(f"| a short Eval beside {SPINNERS} spinning sessions, median and p99 ms | "
          f"{figures.median_us / 1000:.2f}, {figures.p99_us / 1000:.2f} |")
    for spinner in spinners:
        spinner.cancel()


def main():
    with Daemon() as daemon:
        server = Client.connect(daemon.address)
        sessions = [server.new_session().id for _ in range(IN_FLIGHT)]
        beside_echo(daemon, sessions)
        beside_redis(daemon, sessions[0])
        sharing(daemon, server)


if __name__ == "__main__":
    main()
