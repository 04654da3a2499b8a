"""The order of calls, sharing the workers, and stopping evaluations."""

import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.service import SLEEP, SPIN, Client, ServiceTest, process_status, wait_until


class OrderTest(ServiceTest):
    def test_calls_run_in_the_order_sent(self):
        # gRPC keeps the order only among as many calls as the daemon has requested from it in
        # advance (see kEvaluationCallsRequested), so no more than that are in flight at once.
        for first in range(0, 500, 20):
            calls = [self.session.start("Eval", script=f"lappend seen {i}; list")
                     for i in range(first, first + 20)]
            self.assertEqual({call.result().code for call in calls}, {0})
        self.assertEqual(self.session.run("set seen").split(), [str(i) for i in range(500)])

    def test_queued_calls_of_different_methods_keep_their_order(self):
        running = self.session.occupy()
        calls = []
        for _ in range(20):
            calls += [self.session.start("Eval", script="incr n"),
                      self.session.start("Call", words=["incr", "n"]),
                      self.session.start("ExprString", expression="[incr n]")]
        self.session.Interrupt()
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        self.assertEqual([int(call.result().result) for call in calls], list(range(1, 61)))

    def test_a_call_that_waits_keeps_the_session_to_itself(self):
        self.session.run("set n 0")
        steps = [{"script": "set old $n; after 1"}, {"script": "set n [expr {$old + 1}]"}]
        for call in [self.session.start("EvalBatch", steps=steps) for _ in range(50)]:
            call.result()
        self.assertEqual(self.session.run("set n"), "50")


class SharingTest(ServiceTest):
    def test_short_and_long_calls_finish_beside_many_spinners(self):
        server = self.own_server("--workers", "1", "--time-limit", "1h")
        spinners = [server.new_session().occupy() for _ in range(10)]
        self.assertEqual(server.run("expr {6 * 7}"), "42")
        self.assertEqual(server.run("for {set i 0} {$i < 1000000} {incr i} {}; set i"), "1000000")
        self.assertEqual([spinner.cancel() for spinner in spinners], [True] * 10)

    def test_waiting_evaluations_hold_no_thread(self):
        server = self.own_server("--workers", "1", "--time-limit", "1h")
        sleepers = [server.new_session().occupy(SLEEP) for _ in range(300)]
        self.assertLess(process_status(server.daemon, "Threads"), 100)
        self.assertEqual(server.run("after 5; list awake"), "awake")
        self.assertEqual([sleeper.cancel() for sleeper in sleepers], [True] * 300)

    def test_interleaved_sessions_get_their_own_answers(self):
        script = "set s 0; for {set i 0} {$i < 200000} {incr i} {incr s $k}; puts $k; set s"
        calls = [self.server.start("Eval", script=script, options={"variables": {"k": str(k)}})
                 for k in range(20)]
        for k, call in enumerate(calls):
            self.assertAnswer(call.result(), 0, str(200_000 * k))
            self.assertEqual(call.result().output.out, b"%d\n" % k)


class StoppingTest(ServiceTest):
    # With this limit, a call that is not stopped fails the test.
    FLAGS = ("--time-limit", "1h")

    def test_interrupt_stops_the_call_and_keeps_state_and_output(self):
        for script in (SPIN, SLEEP, "while 1 {catch {while 1 {}}}"):
            with self.subTest(script):
                session = self.server.new_session()
                running = session.occupy(f"set a kept; puts before; {script}")
                self.assertTrue(session.Interrupt().was_running)
                self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
                self.assertEqual(running.result().output.out, b"before\n")
                self.assertEqual(session.run("set a"), "kept")

    def test_interrupt_of_an_idle_session_does_not_linger(self):
        self.session.run("list")
        self.assertFalse(self.session.Interrupt().was_running)
        self.assertEqual(self.session.run("after 5; list whole"), "whole")

    def test_cancelling_stops_the_evaluation(self):
        for script in (SPIN, SLEEP):
            self.session.occupy(script).cancel()
            self.assertEqual(self.session.run("list free"), "free")

    def test_a_passed_deadline_stops_the_evaluation(self):
        for script in (SPIN, SLEEP):
            self.assertFails("DEADLINE_EXCEEDED", "", self.session.Eval, script=script, timeout=0.1)
            self.assertEqual(self.session.run("list free"), "free")

    def test_a_lost_connection_stops_the_evaluation(self):
        other = Client(Client.connect(self.daemon.address).channel, self.session.id)
        running = other.occupy()
        other.channel.close()
        self.assertEqual(self.session.run("list free"), "free")
        self.assertTrue(running.done())

    def test_cancelling_a_call_with_no_session_stops_it(self):
        server = self.own_server("--max-pending-calls", "1", "--time-limit", "1h")
        self.assertFails("DEADLINE_EXCEEDED", "", server.Eval, script=SPIN, timeout=0.1)
        wait_until(lambda: server.start("Eval", script="list").code().name == "OK")

    def test_a_cancelled_queued_call_never_runs_and_stops_no_other(self):
        running = self.session.occupy(SLEEP)
        queued = self.session.start("Eval", script="set ran 1")
        self.session.GetSession()
        queued.cancel()
        self.assertTrue(self.session.GetSession().busy)
        self.assertTrue(self.session.Interrupt().was_running)
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        self.assertEqual(self.session.run("info exists ran"), "0")

    def test_cancels_that_race_with_answers_harm_no_other_call(self):
        for _ in range(300):
            self.session.start("Eval", script="for {set i 0} {$i < 2000} {incr i} {}").cancel()
            self.assertEqual(self.session.run("after 0; list whole"), "whole")


if __name__ == "__main__":
    unittest.main()
