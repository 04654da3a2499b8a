"""Coroutines are cheap, and running out of stacks or address space fails only one call."""

import resource
import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.daemon import SANITIZED
from tests.e2e.service import KIB, MIB, SLEEP, SPIN, ServiceTest, seconds, wait_until

MANY = 100_000
FILL = "while 1 {lappend ::hoard [string repeat x 1000]}"
ENDLESS_COROUTINES = "proc wait {} {yield}; while 1 {coroutine c[incr i] wait}"
NO_STACK_TO_BORROW = "cannot yield: too many coroutines are suspended"

# Suspends coroutines inside `time` until one cannot yield.
BORROW_ALL = "for {set n 0} {$n < 5000} {incr n} {coroutine c$n time yield}"
BORROW_ONE = "list [coroutine one time {yield borrowed}] [rename one {}]"


def count_mappings(daemon):
    with open(f"/proc/{daemon.process.pid}/maps", encoding="utf-8") as mappings:
        return sum(1 for _ in mappings)


def memory_used(session):
    return session.GetSession().memory_used_bytes


class CostTest(ServiceTest):
    # Each of these defines `body`, which yields and then returns its argument.
    BODIES = {
        "a procedure": "proc body {n} {yield; return $n}",
        "a generator": "proc body {n} {foreach x {1} {try {yield $x} finally {}}; return $n}",
        "a method": ("oo::class create C {method m {n} {yield; return $n}}; "
                     "interp alias {} body {} [C new] m"),
    }

    def test_100_000_fit_in_a_default_session_at_2_kib_each(self):
        for name, definition in self.BODIES.items():
            with self.subTest(name):
                session = self.server.new_session()
                session.run(definition)
                before = memory_used(session)
                session.run(f"for {{set n 0}} {{$n < {MANY}}} {{incr n}} {{coroutine c$n body $n}}")
                self.assertLessEqual((memory_used(session) - before) / MANY, 2 * KIB)
                self.assertEqual(session.run("while {$n} {incr sum [c[incr n -1]]}; set sum"),
                                 str(sum(range(MANY))))
                self.assertLess(memory_used(session) - before, 8 * MIB)
                session.DeleteSession()

    @unittest.skipIf(SANITIZED, "a sanitizer maps memory as the heap grows")
    def test_they_take_no_memory_mappings(self):
        server = self.own_server()
        session = server.new_session()
        session.run(self.BODIES["a method"])
        before = count_mappings(server.daemon)
        session.run(f"time {{coroutine c[incr n] body $n}} {MANY}")
        # The daemon's threads and malloc's arenas may add a few.
        self.assertLess(count_mappings(server.daemon) - before, 100)

    def test_a_borrowed_stack_is_given_back_when_its_command_returns(self):
        self.assertEqual(self.session.run("""
            proc body {} {time yield; yield}
            time {coroutine c[incr n] body; c$n} 10000
            llength [info commands {c[0-9]*}]"""), "10000")
        self.assertLess(memory_used(self.session), 10_000 * 2 * KIB)


class DeletionTest(ServiceTest):
    FLAGS = ("--metrics-listen", "127.0.0.1:0")

    def assertFreed(self, session):
        session.DeleteSession()
        self.assertEqual(self.daemon.metrics()["tcleval_session_memory_bytes"], 0)
        self.assertEqual(self.server.run("expr {6 * 7}"), "42")

    # Each coroutine waits in a deleted namespace. Only its frame keeps that
    # namespace alive, and only the namespace keeps the next coroutine alive.
    CHAIN = """
        namespace eval n50000 {}
        for {set i 50000} {$i > 0} {incr i -1} {
            namespace eval n[expr {$i - 1}] {}
            coroutine n[expr {$i - 1}]::c namespace eval ::n$i yield
            namespace delete n$i
        }"""

    def test_a_chain_of_deleted_namespaces_is_freed_with_its_session(self):
        self.session.run(self.CHAIN)
        self.assertGreater(memory_used(self.session), 50_000 * 256)
        self.assertFreed(self.session)

    def test_a_script_may_delete_that_chain(self):
        for making, deleting in (("eval", "namespace delete n0"), ("eval", "n0::c"),
                                 ("[interp create kid] eval", "interp delete kid")):
            with self.subTest(deleting):
                session = self.server.new_session()
                session.run(f"{making} {{{self.CHAIN}}}")
                # A script's deletions run traces, so they nest and may reach the stack's limit.
                self.assertRegex(session.Eval(script=deleting).result,
                                 "^$|^stack memory limit exceeded")
                self.assertEqual(session.run("coroutine c yield usable"), "usable")
                self.assertFreed(session)

    def test_a_deep_coroutine_is_freed_with_its_session(self):
        self.assertEqual(self.session.run("""
            interp recursionlimit {} 1000000
            oo::class create C {
                method m {n} {if {$n} {uplevel 0 {my m [incr n -1]}} else {time {yield bottom}}}
            }
            coroutine c [C new] m 50000"""), "bottom")
        self.assertFreed(self.session)


class StopTest(ServiceTest):
    FLAGS = ("--metrics-listen", "127.0.0.1:0")

    # Each of these runs $script, and is one of the coroutines that nest.
    LINKS = {
        "heap frames": "try {uplevel #0 $script} finally {set ::cleaned 1}",
        "a method": "[oo::class create C[incr ::i] {method m s {eval $s}}] create o$::i; "
                    "o$::i m $script",
        "time": "catch {time $script}",
        "package require": "package ifneeded p[incr ::i] 1 $script; package require p$::i",
        "lsort": "lsort -command [list apply [list args $script]] {a b}",
    }

    def nest(self, link, script, **limits):
        """Returns a session in which `outer` resumes `middle`, which resumes `inner`.

        That one runs `script`. Two other coroutines stay suspended.
        """
        session = self.server.new_session(**limits)
        session.run(f"""
            proc link {{script}} {{yield; {link}}}
            coroutine inner link {{{script}}}
            coroutine middle link inner
            coroutine outer link middle
            coroutine plain apply {{{{}} {{yield; return plain}}}}
            coroutine borrowing apply {{{{}} {{time yield; return borrowing}}}}""")
        return session

    def assertUsable(self, session):
        self.assertEqual(session.run("""
            unset -nocomplain hoard
            list [info level] [info coroutine] [namespace current] [info exists cleaned] \\
                [lmap c {inner middle outer} {llength [info commands $c]}] [plain] [borrowing]"""),
                         "0 {} :: 0 {0 0 0} plain borrowing")
        self.assertEqual(session.run(BORROW_ONE), "borrowed {}")
        self.assertAnswer(session.Eval(script="yield"), 1,
                          "yield can only be called in a coroutine")
        session.DeleteSession()
        self.assertEqual(self.daemon.metrics()["tcleval_session_memory_bytes"], 0)

    def test_a_time_limit_in_nested_coroutines(self):
        for name, link in self.LINKS.items():
            for script in (SPIN, SLEEP):
                with self.subTest(name, script=script):
                    session = self.nest(link, script)
                    self.assertStopped(
                        session.Eval(script="outer", options={"time_limit": seconds(0.2)}),
                        pb.STOP_TIME_LIMIT)
                    self.assertUsable(session)

    def test_an_interrupt_in_nested_coroutines(self):
        for name, link in self.LINKS.items():
            for script in (SPIN, SLEEP):
                with self.subTest(name, script=script):
                    # The session's memory shows when the innermost script has begun.
                    session = self.nest(link, f"set ::hoard [string repeat x {MIB}]; {script}")
                    running = session.start("Eval", script="outer")
                    wait_until(lambda: running.done() or memory_used(session) > MIB)
                    session.Interrupt()
                    self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
                    self.assertUsable(session)

    def test_a_memory_limit_in_nested_coroutines(self):
        for name, link in self.LINKS.items():
            with self.subTest(name):
                session = self.nest(link, FILL, memory_bytes=8 * MIB)
                self.assertStopped(session.Eval(script="outer"), pb.STOP_MEMORY_LIMIT)
                self.assertUsable(session)

    def test_a_stop_under_50_000_active_coroutines(self):
        self.session.run("""
            interp recursionlimit {} 1000000
            proc link {n} {yield; if {$n} {c[incr n -1]} else {after 3600000}}
            for {set n 0} {$n <= 50000} {incr n} {coroutine c$n link $n}""")
        self.assertStopped(self.session.Eval(script="c50000", options={"time_limit": seconds(1)}),
                           pb.STOP_TIME_LIMIT)
        self.assertEqual(self.session.run("list [info coroutine] [info commands c50000]"), "{} {}")
        self.session.DeleteSession()
        self.assertEqual(self.daemon.metrics()["tcleval_session_memory_bytes"], 0)

    def test_a_memory_limit_at_any_point_of_starting_and_resuming(self):
        script = """
            proc link {} {yield; time {try {coroutine d[incr ::i] time {yield}} finally {}}; yield}
            while 1 {coroutine c[incr i] link; c$i; d$i}"""
        for limit in range(400 * KIB, 420 * KIB, 200):
            with self.subTest(limit):
                session = self.server.new_session(memory_bytes=limit)
                self.assertStopped(session.Eval(script=script), pb.STOP_MEMORY_LIMIT)
                self.assertEqual(session.run("info coroutine"), "")
                session.DeleteSession()
                self.assertEqual(self.daemon.metrics()["tcleval_session_memory_bytes"], 0)

    def test_a_stop_while_a_coroutine_is_being_deleted(self):
        for wait in ("yield", "time yield"):
            with self.subTest(wait):
                session = self.nest("", "")
                session.run(f"""
                    foreach c {{inner middle outer}} {{rename $c {{}}}}
                    coroutine inner apply {{{{}} {{
                        set v 1; trace add variable v unset {{{SPIN};#}}; {wait}
                    }}}}""")
                self.assertStopped(
                    session.Eval(script="rename inner {}", options={"time_limit": seconds(0.2)}),
                    pb.STOP_TIME_LIMIT)
                self.assertUsable(session)


@unittest.skipIf(SANITIZED, "a sanitizer reserves terabytes of address space")
class AddressSpaceTest(ServiceTest):
    """The daemon runs under `ulimit -v 4194304`. Each test ends with a SIGTERM that must work."""

    def setUp(self):
        self.server = self.own_server(preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_AS, (4096 * MIB, 4096 * MIB)))
        self.neighbour = self.server.new_session()
        self.neighbour.run("coroutine counter apply {{} {while 1 {yield [incr n]}}}")

    def assertOthersGoOn(self):
        self.assertEqual(self.neighbour.run("expr {-[counter] + [counter]}"), "1")
        self.assertEqual(self.server.new_session().run("coroutine c yield new"), "new")

    def start_waiting(self, script):
        return [self.server.new_session().start("Eval", script=script) for _ in range(120)]

    def test_endless_coroutines_reach_the_sessions_memory_limit(self):
        session = self.server.new_session()
        response = session.Eval(script=ENDLESS_COROUTINES)
        self.assertStopped(response, pb.STOP_MEMORY_LIMIT)
        self.assertEqual(response.error.code, ["TCL", "LIMIT", "MEMORY"])
        self.assertGreater(int(session.run("set i")), MANY)
        self.assertOthersGoOn()

    def test_a_session_runs_out_of_borrowed_stacks_alone(self):
        session = self.server.new_session()
        response = session.Eval(script=BORROW_ALL)
        self.assertRegex(response.result, f"^{NO_STACK_TO_BORROW}")
        self.assertEqual(response.error.code, ["TCL", "COROUTINE", "CANT_YIELD"])
        self.assertEqual(self.neighbour.run(BORROW_ONE), "borrowed {}")
        self.assertOthersGoOn()
        # The session can still do all that needs no borrowed stack.
        self.assertEqual(session.run("coroutine plain yield heap"), "heap")
        self.assertEqual(session.run("coroutine timed time {set ran 1}; set ran"), "1")
        for release in ("c0", "rename c1 {}"):
            self.assertRegex(session.Eval(script=BORROW_ONE).result, f"^{NO_STACK_TO_BORROW}")
            session.run(release)
            self.assertEqual(session.run("coroutine c[incr n] time {yield again}"), "again")

    def test_borrowed_stacks_leave_some_for_evaluations_and_return_with_their_sessions(self):
        sessions = [self.server.new_session() for _ in range(40)]
        for session in sessions:
            self.assertRegex(session.Eval(script=BORROW_ALL).result, f"^{NO_STACK_TO_BORROW}")
        self.assertOthersGoOn()
        for session in sessions:
            session.DeleteSession()
        self.assertEqual(self.neighbour.run(BORROW_ONE), "borrowed {}")

    def test_waiting_evaluations_succeed_or_are_told_why_not(self):
        responses = [call.result() for call in self.start_waiting("after 2000; list waited")]
        for response in responses:
            self.assertRegex(response.result, "^waited$" if response.code == 0
                             else "^out of address space")
        self.assertIn(0, [response.code for response in responses])
        self.assertOthersGoOn()

    def test_sessions_can_be_deleted_and_the_daemon_stopped_while_no_stack_is_free(self):
        self.neighbour.run("coroutine c time yield; interp create kid")
        calls = self.start_waiting(SLEEP)
        wait_until(lambda: any(call.done() for call in calls))
        self.assertRegex(next(call for call in calls if call.done()).result().result,
                         "^out of address space")
        self.neighbour.DeleteSession()
        self.assertEqual(self.server.daemon.stop(), 0)

    def test_sessions_that_fill_their_memory_do_not_crash_it(self):
        sessions = [self.server.new_session(time=seconds(100)) for _ in range(16)]
        scripts = [FILL, FILL, "while 1 {lappend ::hoard [string repeat x 9000000]}",
                   ENDLESS_COROUTINES] * 4
        for call in [session.start("Eval", script=script)
                     for session, script in zip(sessions, scripts)]:
            self.assertStopped(call.result(), pb.STOP_MEMORY_LIMIT)
        for session in sessions:
            session.DeleteSession()
        self.assertOthersGoOn()


if __name__ == "__main__":
    unittest.main()
