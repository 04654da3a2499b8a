"""Each limit, tested just below and just above its value."""

import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.daemon import SANITIZED
from tests.e2e.service import (KIB, MIB, SLEEP, SPIN, ServiceTest, process_status, seconds,
                               wait_until)

DOUBLING = "set s x; while 1 {append s $s}"


class RunawayTest(ServiceTest):
    def test_an_endless_loop_ends_and_the_session_answers(self):
        session = self.server.new_session(time=seconds(0.5))
        for script in (SPIN, SLEEP, "while 1 {catch {while 1 {}}}"):
            response = session.Eval(script=f"set a kept; {script}")
            self.assertStopped(response, pb.STOP_TIME_LIMIT)
            self.assertIn("time limit", response.result)
            self.assertEqual(session.run("set a"), "kept")

    def test_a_doubling_string_ends_and_the_session_answers(self):
        for script in (DOUBLING, f"catch {{{DOUBLING}}}"):
            response = self.session.Eval(script=script)
            self.assertStopped(response, pb.STOP_MEMORY_LIMIT)
            self.assertIn("memory limit", response.result)
            self.assertLessEqual(self.session.GetSession().memory_used_bytes, 256 * MIB)
            self.assertEqual(self.session.run("unset s; expr {6 * 7}"), "42")

    def test_a_call_may_lower_its_time_limit(self):
        self.assertStopped(self.session.ExprLong(expression=f"[{SPIN}]",
                                                 options={"time_limit": seconds(0.05)}),
                           pb.STOP_TIME_LIMIT)
        self.assertEqual(self.session.run("after 100; list whole"), "whole")

    def test_time_in_the_queue_does_not_count(self):
        calls = [self.session.start("Eval", script=script, options={"time_limit": seconds(1)})
                 for script in (SLEEP, "after 1; list whole")]
        self.assertStopped(calls[0].result(), pb.STOP_TIME_LIMIT)
        self.assertAnswer(calls[1].result(), 0, "whole")

    def test_a_sessions_memory_limit(self):
        session = self.server.new_session(memory_bytes=8 * MIB)
        self.assertEqual(session.run(f"string length [string repeat x {6 * MIB}]"), str(6 * MIB))
        self.assertStopped(session.Eval(script=f"string repeat x {8 * MIB}"), pb.STOP_MEMORY_LIMIT)

    def test_a_full_session_can_free_what_fills_it(self):
        for fill, clean_up in (
                ("namespace eval n {while 1 {proc p[incr ::i] {} {}}}", "namespace delete n"),
                ("while 1 {namespace eval n::c[incr i] {}}", "namespace delete n"),
                ("while 1 {trace add variable n::v[incr i] unset list}", "namespace delete n"),
                ("while 1 {set a([incr i]) x}", "array unset a *; unset a"),
                ("while 1 {trace add variable a([incr i]) unset list}", "unset a"),
                ("oo::class create C; while 1 {C new}", "C destroy"),
                ("interp create c; c eval {while 1 {proc p[incr i] {} {}}}", "interp delete c"),
                ("interp create c; while 1 {c alias a[incr i] list}", "interp delete c"),
                ("file mkdir /tmp/d; while 1 {close [open /tmp/d/[incr i] w]}",
                 "file delete -force /tmp/d")):
            with self.subTest(fill):
                session = self.server.new_session(memory_bytes=16 * MIB)
                self.assertStopped(session.Eval(script=f"namespace eval n {{}}; {fill}"),
                                   pb.STOP_MEMORY_LIMIT)
                self.assertEqual(session.run(clean_up), "")
                self.assertLess(session.GetSession().memory_used_bytes, 4 * MIB)
                session.DeleteSession()

    def test_a_destructor_cannot_keep_the_memory_reserved_for_deleting(self):
        session = self.server.new_session(memory_bytes=16 * MIB)
        session.run("oo::class create C {destructor {while 1 {set ::h [list $::h [incr ::i]]}}}")
        self.assertStopped(session.Eval(script="set h {}; time {C new} 5000; C destroy"),
                           pb.STOP_MEMORY_LIMIT)
        self.assertLessEqual(session.GetSession().memory_used_bytes, 16 * MIB)

    @unittest.skipIf(SANITIZED, "a sanitizer holds on to freed memory")
    def test_deleting_a_full_session_gives_its_memory_back(self):
        server = self.own_server("--memory-limit", "64MiB")
        session = server.new_session()
        self.assertStopped(session.Eval(script="while 1 {set a([incr i]) [list $i x$i]}"),
                           pb.STOP_MEMORY_LIMIT)
        full = process_status(server.daemon, "VmRSS")
        session.DeleteSession()
        self.assertGreater((full - process_status(server.daemon, "VmRSS")) * KIB, 32 * MIB)

    @unittest.skipIf(SANITIZED, "a sanitizer holds on to freed memory")
    def test_deleting_a_session_gives_back_what_it_had_freed(self):
        server = self.own_server("--memory-limit", "64MiB")
        session = server.new_session()
        before = process_status(server.daemon, "VmRSS")
        script = "interp recursionlimit {} 2000000000; proc p {} p; p"
        self.assertStopped(session.Eval(script=script), pb.STOP_MEMORY_LIMIT)
        session.DeleteSession()
        self.assertLess((process_status(server.daemon, "VmRSS") - before) * KIB, 16 * MIB)

    def test_a_memory_limit_too_small_for_anything_is_still_an_answer(self):
        session = self.server.new_session(memory_bytes=1)
        for _ in range(2):
            self.assertStopped(session.Eval(script="set s [string repeat x 1000000]"),
                               pb.STOP_MEMORY_LIMIT)

    def test_a_call_with_no_session_has_the_default_limits(self):
        self.assertStopped(self.own_server("--time-limit", "50ms").Eval(script=SPIN),
                           pb.STOP_TIME_LIMIT)
        self.assertStopped(self.own_server("--memory-limit", "1MiB").Eval(
            script=f"string repeat x {MIB}"), pb.STOP_MEMORY_LIMIT)

    def test_integer_bits(self):
        server = self.own_server("--max-integer-bits", "128")
        self.assertEqual(server.run("expr {1 << 127}"), str(1 << 127))
        self.assertEqual(server.Eval(script="expr {1 << 128}").code, 1)


class MaximaTest(ServiceTest):
    FLAGS = ("--max-time-limit", "60s", "--max-memory-limit", "1GiB", "--max-idle-limit", "2h")

    def test_a_session_may_ask_for_the_maximum(self):
        limits = pb.Limits(time=seconds(60), memory_bytes=1024 * MIB, idle=seconds(7200))
        self.assertEqual(self.server.CreateSession(limits=limits).limits, limits)

    def test_a_session_may_not_ask_for_more(self):
        for field, value, maximum in (("time", {"seconds": 60, "nanos": 1}, "1m"),
                                      ("time", {"seconds": 2**63 - 1}, "1m"),
                                      ("memory_bytes", 1024 * MIB + 1, "1GiB"),
                                      ("idle", {"seconds": 7200, "nanos": 1}, "2h")):
            self.assertFails("INVALID_ARGUMENT",
                             f"limits.{field} is more than the server's maximum of {maximum}",
                             self.server.CreateSession, limits={field: value})

    def test_a_call_may_ask_for_its_sessions_time_and_no_more(self):
        for client in (self.session, self.server):
            self.assertEqual(client.Eval(script="", options={"time_limit": seconds(30)}).code, 0)
            self.assertFails("INVALID_ARGUMENT", "the session's limit of 30s", client.Eval,
                             script="", options={"time_limit": {"seconds": 30, "nanos": 1}})

    def test_negative_or_malformed_durations_are_invalid(self):
        for duration in ({"seconds": -1}, {"nanos": -1}, {"nanos": 1_000_000_000}):
            self.assertFails("INVALID_ARGUMENT", "limits.idle", self.server.CreateSession,
                             limits={"idle": duration})


class SizesTest(ServiceTest):
    def test_request_size(self):
        for server, limit in ((self.server, 16 * MIB),
                              (self.own_server("--max-request-bytes", "1KiB"), KIB)):
            script = "#" * limit
            script = script[pb.EvalRequest(script=script).ByteSize() - limit:]
            self.assertAnswer(server.Eval(script=script), 0, "")
            self.assertFails("RESOURCE_EXHAUSTED", str(limit), server.Eval, script=script + "#")

    def test_request_fields_are_counted_at_every_depth(self):
        server = self.own_server("--max-request-fields", "10")
        response = server.EvalBatch(steps=[{"call": {"words": ["list"] * 8}}]).responses[0]
        self.assertEqual(response.code, 0)
        self.assertFails("RESOURCE_EXHAUSTED", "--max-request-fields", server.EvalBatch,
                         steps=[{"call": {"words": ["list"] * 9}}])

    def test_millions_of_empty_or_unknown_fields_are_refused_unparsed(self):
        server = self.own_server()
        call = server.channel.unary_unary("/tcleval.v1.EvalService/EvalBatch")
        for field in (b"\x12\x00", b"\x7a\x00", b"\x7b\x7c"):
            self.assertFails("RESOURCE_EXHAUSTED", "--max-request-fields", call, field * 4_000_000)
        self.assertFails("INVALID_ARGUMENT", "not a valid", call, b"\x7f" * 2 * MIB)
        self.assertLess(process_status(server.daemon, "VmHWM") * KIB, 256 * MIB)

    def test_text_of_a_conversion(self):
        self.assertValue(self.server.GetInt(text="7".rjust(MIB)), 7)
        self.assertFails("INVALID_ARGUMENT", "1MiB", self.server.GetInt, text="7".rjust(MIB + 1))

    def test_output_is_cut_and_the_script_goes_on(self):
        for size, truncated in ((MIB, False), (MIB + 1, True)):
            script = f"puts -nonewline [string repeat x {size}]; list on"
            response = self.session.Eval(script=script)
            self.assertAnswer(response, 0, "on")
            self.assertEqual((len(response.output.out), response.output.truncated),
                             (MIB, truncated))

    def test_output_limit_is_shared_by_streams_and_steps(self):
        scripts = ("puts abc", "puts stderr def", "list", "puts ghi")
        responses = self.own_server("--max-output-bytes", "6").EvalBatch(
            steps=[{"script": script} for script in scripts]).responses
        self.assertEqual([response.output for response in responses],
                         [pb.Output(out=b"abc\n"), pb.Output(err=b"de", truncated=True),
                          pb.Output(), pb.Output(truncated=True)])

    def test_a_result_too_large_is_an_error_that_loses_nothing_else(self):
        session = self.own_server("--max-result-bytes", "1KiB").new_session()
        self.assertEqual(session.run("string repeat x 1024"), "x" * 1024)
        response = session.Eval(script="puts ran; set s [string repeat x 1025]")
        self.assertAnswer(response, 1, "result of 1025 bytes is too large to send: "
                                       "the limit is 1KiB for one call (--max-result-bytes)")
        self.assertEqual(response.error.code, ["TCLEVAL", "LIMIT", "RESULT"])
        self.assertEqual(response.output.out, b"ran\n")
        self.assertEqual(session.run("string length $s"), "1025")
        self.assertFalse(session.ExprObj(expression="$s").HasField("value"))
        self.assertRegex(session.Eval(script="error $s").result, r"^error of \d+ bytes is too")

    def test_result_limit_is_shared_by_steps_and_ends_the_batch(self):
        responses = self.own_server("--max-result-bytes", "1KiB").EvalBatch(
            steps=[{"script": "string repeat x 512"}] * 5).responses
        self.assertEqual([response.code for response in responses], [0, 0, 1])

    def test_result_limit_holds_for_files(self):
        session = self.own_server("--max-result-bytes", "1KiB").new_session()
        session.PutFile(path="fits", content=bytes(KIB))
        session.PutFile(path="large", content=bytes(KIB + 1))
        self.assertEqual(session.GetFile(path="fits").content, bytes(KIB))
        self.assertFails("RESOURCE_EXHAUSTED", "too large", session.GetFile, path="large")

    def test_batch_steps(self):
        server = self.own_server("--max-batch-steps", "3")
        self.assertEqual(len(server.EvalBatch(steps=[{"script": ""}] * 3).responses), 3)
        self.assertFails("INVALID_ARGUMENT", "--max-batch-steps", server.EvalBatch,
                         steps=[{"script": ""}] * 4)


class CapacityTest(ServiceTest):
    def test_sessions(self):
        server = self.own_server("--max-sessions", "2")
        sessions = [server.new_session() for _ in range(2)]
        self.assertFails("RESOURCE_EXHAUSTED", "--max-sessions", server.CreateSession)
        self.assertEqual(server.run("list no session"), "no session")
        sessions[0].DeleteSession()
        self.assertEqual(server.new_session().run("list room"), "room")

    def test_queued_calls(self):
        server = self.own_server("--max-queued-calls", "2")
        session = server.new_session()
        running = session.occupy(SLEEP)
        calls = [session.start("Eval", script="list") for _ in range(3)]
        wait_until(lambda: any(call.done() for call in calls))
        self.assertEqual(server.new_session().run("list other"), "other")
        session.Interrupt()
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        self.assertEqual([call.code().name for call in calls], ["OK", "OK", "RESOURCE_EXHAUSTED"])
        self.assertIn("--max-queued-calls", calls[2].details())

    def test_pending_calls_leave_room_to_interrupt(self):
        server = self.own_server("--max-pending-calls", "2")
        sessions = [server.new_session() for _ in range(2)]
        running = [session.occupy(SLEEP) for session in sessions]
        self.assertFails("RESOURCE_EXHAUSTED", "--max-pending-calls", server.Eval, script="list")
        sessions[0].Interrupt()
        self.assertStopped(running[0].result(), pb.STOP_INTERRUPTED)
        self.assertEqual(server.run("list room"), "room")

    def test_pending_bytes(self):
        server = self.own_server("--max-pending-bytes", "1KiB")
        session = server.new_session()
        running = session.occupy(SLEEP)
        room = KIB - pb.EvalRequest(session_id=session.id, script=SLEEP).ByteSize()
        script = "#" * (room - 3)  # A tag and two bytes of length come before it.
        self.assertFails("RESOURCE_EXHAUSTED", "--max-pending-bytes", server.Eval,
                         script=script + "#")
        self.assertAnswer(server.Eval(script=script), 0, "")
        self.assertFalse(running.done())


if __name__ == "__main__":
    unittest.main()
