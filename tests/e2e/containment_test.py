"""No script harms the daemon or a neighbour. tests/bench:containment has the times and sizes."""

import os
import pathlib
import re
import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.daemon import SANITIZED
from tests.e2e.runaways import RUNAWAYS, TRAPS
from tests.e2e.service import MIB, SLEEP, SPIN, ServiceTest, run_daemon, seconds, wait_until
from tests.e2e.soak import Soak

FILL = "while 1 {lappend hoard [string repeat x 1000]}"


class RunawayTest(ServiceTest):
    FLAGS = ("--metrics-listen", "127.0.0.1:0")

    def test_each_ends_at_a_limit_and_the_session_lives(self):
        for name, script in RUNAWAYS.items():
            with self.subTest(name):
                session = self.server.new_session(memory_bytes=32 * MIB)
                response = session.Eval(script=f"set kept 42; {script}",
                                        options={"time_limit": seconds(0.2)})
                self.assertIn(response.error.stop, (pb.STOP_TIME_LIMIT, pb.STOP_MEMORY_LIMIT),
                              response.result[:200])
                self.assertRegex(response.result, "(time|memory) limit exceeded")
                self.assertEqual(session.run("set kept"), "42")
                self.assertEqual(session.run("unset kept; info exists kept"), "0")
                session.DeleteSession()
                self.assertEqual(self.daemon.metrics()["tcleval_session_memory_bytes"], 0)

    def test_deleting_a_session_runs_none_of_its_code(self):
        for name, script in TRAPS.items():
            with self.subTest(name):
                session = self.server.new_session()
                session.run(script)
                session.DeleteSession()
                self.assertEqual(self.daemon.metrics()["tcleval_session_memory_bytes"], 0)


@unittest.skipIf(SANITIZED, "a sanitizer's own memory would fill the budget")
class BudgetTest(ServiceTest):
    def setUp(self):
        self.server = self.own_server("--memory-budget", "96MiB")

    def fill(self, server):
        session = server.new_session()
        response = session.Eval(script=FILL)
        self.assertStopped(response, pb.STOP_MEMORY_LIMIT)
        self.assertEqual(response.error.code, ["TCL", "LIMIT", "MEMORY", "SHARED"])
        return session

    def test_a_session_may_use_most_of_it(self):
        script = f"string length [string repeat x {64 * MIB}]"
        self.assertEqual(self.server.run(script), str(64 * MIB))

    def test_a_full_daemon_refuses_growth_but_not_cleanup(self):
        neighbour = self.server.new_session()
        neighbour.run("set mine 1")
        hog = self.fill(self.server)
        large = f"string length [string repeat x {8 * MIB}]"
        self.assertStopped(neighbour.Eval(script=large), pb.STOP_MEMORY_LIMIT)
        self.assertFails("RESOURCE_EXHAUSTED", "--memory-budget", neighbour.Eval,
                         script="#" * 4 * MIB)
        self.assertEqual(neighbour.run("incr mine"), "2")
        hog.run("unset hoard")
        self.assertEqual(neighbour.run(large), str(8 * MIB))

    def test_a_result_that_does_not_fit_is_an_error(self):
        response = self.server.Eval(script=f"string repeat x {40 * MIB}")
        self.assertRegex(response.result, "too large to send: .*--memory-budget")

    def test_memory_that_malloc_cannot_reuse_counts(self):
        hog = self.fill(self.server)
        hog.run("for {set i 0} {$i < [llength $hoard]} {incr i} {if {$i % 3} {lset hoard $i {}}}")
        self.assertLess(hog.GetSession().memory_used_bytes, 40 * MIB)
        self.assertStopped(self.server.Eval(script=f"string repeat x {40 * MIB}"),
                           pb.STOP_MEMORY_LIMIT)

    def test_the_default_keeps_a_real_cgroup_from_killing_it(self):
        group = self.new_cgroup(200 * MIB)
        server = self.own_server(
            preexec_fn=lambda: (group / "cgroup.procs").write_text(str(os.getpid())))
        self.assertIn(f"memory_budget={150 * MIB}", server.daemon.log())
        sessions = [server.new_session() for _ in range(8)]
        for call in [session.start("Eval", script=FILL) for session in sessions]:
            self.assertStopped(call.result(), pb.STOP_MEMORY_LIMIT)
        for session in sessions:
            session.DeleteSession()
        self.assertEqual(server.run("expr {6 * 7}"), "42")

    def new_cgroup(self, limit):
        """Creates a cgroup inside this test's own cgroup."""
        own = pathlib.Path("/proc/self/cgroup").read_text()
        if match := re.search(r"^\d+:memory:(.*)", own, re.MULTILINE):
            parent, setting = "/sys/fs/cgroup/memory" + match[1], "memory.limit_in_bytes"
        else:
            parent, setting = "/sys/fs/cgroup" + own.strip().split("::")[-1], "memory.max"
        group = pathlib.Path(parent, f"tcleval-test-{os.getpid()}")
        try:
            group.mkdir()
            self.addCleanup(group.rmdir)
            (group / setting).write_text(str(limit))
        except OSError as error:
            self.skipTest(f"no cgroup can be made here: {error}")
        return group


class MetricsTest(ServiceTest):
    def setUp(self):
        self.server = self.own_server("--metrics-listen", "127.0.0.1:0", "--workers", "1")
        self.metrics = self.server.daemon.metrics

    def test_calls_are_counted_and_timed(self):
        self.server.run("list")
        self.server.Eval(script="error x")
        self.server.start("Eval", session_id="missing", script="").code()
        metrics = self.metrics()
        self.assertEqual(metrics['tcleval_calls_total{code="OK",rpc="Eval"}'], 2)
        self.assertEqual(metrics['tcleval_calls_total{code="NOT_FOUND",rpc="Eval"}'], 1)
        self.assertEqual(metrics['tcleval_call_duration_seconds_count{rpc="Eval"}'], 3)

    def test_stops_are_counted_by_cause(self):
        self.server.Eval(script=SPIN, options={"time_limit": seconds(0.01)})
        self.server.Eval(script="string repeat x 1000000000")
        self.server.Eval(script="string repeat x 70000000")
        session = self.server.new_session()
        running = session.occupy(SLEEP)
        session.Interrupt()
        running.result()
        metrics = self.metrics()
        self.assertEqual([metrics[f'tcleval_stops_total{{cause="{cause}"}}'] for cause in
                          ("time", "memory", "result", "interrupt", "stack")], [1, 1, 1, 1, 0])

    def test_gauges_follow_the_load(self):
        spinners = [self.server.new_session().occupy() for _ in range(3)]
        wait_until(lambda: self.metrics()["tcleval_run_queue_depth"] >= 2)
        metrics = self.metrics()
        self.assertEqual((metrics["tcleval_sessions"], metrics["tcleval_pending_calls"]), (3, 3))
        self.assertLess(0, metrics["tcleval_session_memory_bytes"])
        self.assertLess(metrics["tcleval_resident_memory_bytes"],
                        metrics["tcleval_memory_budget_bytes"])
        for spinner in spinners:
            spinner.cancel()
        wait_until(lambda: self.metrics()["tcleval_pending_calls"] == 0)

    def test_a_port_in_use_is_one_line(self):
        address = self.server.daemon.address
        self.assertRefusal(run_daemon("--metrics-listen", address), 1, f"listen on {address}")

    def test_mixed_and_abandoned_calls_leave_nothing_behind(self):
        Soak(self.server.daemon.address).run(600)
        gauges = "sessions", "streams", "pending_calls", "session_memory_bytes"
        wait_until(lambda: not any(self.metrics()[f"tcleval_{name}"] for name in gauges))
        self.assertEqual(self.server.run("expr {6 * 7}"), "42")


if __name__ == "__main__":
    unittest.main()
