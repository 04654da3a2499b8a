"""Attach and Complete, message by message."""

import time
import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.service import (MIB, SLEEP, SPIN, ServiceTest, process_status, seconds, wait_until)


class StepTest(ServiceTest):
    def test_it_opens_on_a_session_and_shares_its_state(self):
        stream = self.attach()
        self.assertEqual(stream.opened.session_id, self.session.id)
        self.assertAnswer(stream.run("set a 1"), 0, "1")
        self.assertEqual(self.session.run("incr a"), "2")
        self.assertAnswer(stream.run("break"), 1, 'invoked "break" outside of a loop')
        self.assertEqual(stream.run("exit 3").exit_status, 3)
        self.assertAnswer(stream.run("set a"), 0, "2")
        self.assertEqual(stream.close(), "OK")

    def test_with_no_session_it_has_an_interpreter_of_its_own(self):
        stream = self.attach(client=self.server)
        stream.run("set a 1")
        self.assertAnswer(stream.run("incr a"), 0, "2")

    def test_every_kind_of_step(self):
        prepared = self.session.Prepare(expression="$x * 2").prepared_id
        stream = self.attach()
        for step, result in (({"expression": "$x + 1", "variables": {"x": "20"}}, "21"),
                             ({"call": {"words": ["list", "$x"]}}, "{$x}"),
                             ({"prepared_id": prepared}, "40"),
                             ({"file": {"path": "a.tcl", "content": b"info script"}}, "a.tcl"),
                             ({"script": "set x", "discard_result": True}, "")):
            stream.send(step=step)
            self.assertAnswer(stream.response(), 0, result)

    def test_pipelined_steps_are_all_answered_in_order_after_the_client_closes(self):
        stream = self.attach()
        stream.step("after 200")
        for _ in range(3000):
            stream.step("incr n")
        stream.end_requests()
        stream.response()
        self.assertEqual([int(stream.response().result) for _ in range(3000)], [*range(1, 3001)])
        self.assertEqual(stream.status(), "OK")

    def test_output_comes_as_it_is_written_and_in_order(self):
        stream = self.attach()
        stream.step(f"puts a; puts stderr b; puts c; {SPIN}")
        self.assertEqual([stream.next().output for _ in range(3)],
                         [pb.Output(out=b"a\n"), pb.Output(err=b"b\n"), pb.Output(out=b"c\n")])

    def test_a_slow_reader_holds_the_script_back_and_loses_nothing(self):
        stream = self.attach("mark")
        stream.step("for {set i 0} {$i < 200} {incr i} {puts [string repeat x 999999]}; mark")
        time.sleep(0.5)
        self.assertTrue(self.session.Interrupt().was_running)
        self.assertStopped(stream.response(), pb.STOP_INTERRUPTED)
        lines = int(self.session.run("set i"))
        self.assertLess(lines, 100)
        self.assertIn(stream.out.count(b"\n"), (lines, lines + 1))

    def test_output_has_no_limit(self):
        stream = self.attach()
        self.assertAnswer(stream.run(f"puts -nonewline [string repeat x {9 * MIB}]"), 0, "")
        self.assertEqual(len(stream.out), 9 * MIB)

    def test_input_is_asked_for_when_it_is_read(self):
        stream = self.attach()
        stream.step("puts -nonewline {name? }; list [gets stdin] [read stdin] [eof stdin]")
        for piece in b"al", b"ice\nre", b"st", b"":
            self.assertTrue(stream.expect("input_wanted"))
            self.assertEqual(stream.out, b"name? ")
            stream.send(input=piece)
        self.assertAnswer(stream.response(), 0, "alice rest 1")
        self.assertAnswer(stream.run("gets stdin line"), 0, "-1")

    def test_input_may_be_sent_ahead(self):
        stream = self.attach()
        stream.send(input=b"one\ntwo\n")
        self.assertAnswer(stream.run("list [gets stdin] [gets stdin]"), 0, "one two")

    def test_interrupt_stops_whatever_the_step_is_doing(self):
        stream = self.attach()
        for script in SPIN, SLEEP:
            stream.step(script)
            stream.send(interrupt=True)
            self.assertStopped(stream.response(), pb.STOP_INTERRUPTED)
        stream.step("catch {gets stdin}")
        stream.expect("input_wanted")
        stream.send(interrupt=True)
        self.assertStopped(stream.response(), pb.STOP_INTERRUPTED)
        stream.send(interrupt=True)
        self.assertAnswer(stream.run("after 5; list whole"), 0, "whole")

    def test_interrupt_spares_another_clients_evaluation(self):
        stream = self.attach()
        running = self.session.occupy(SLEEP)
        stream.step("set ran 1")
        stream.send(interrupt=True)
        time.sleep(0.2)
        self.assertFalse(running.done())
        self.session.Interrupt()
        self.assertStopped(stream.response(), pb.STOP_INTERRUPTED)

    def test_an_attached_session_does_not_expire(self):
        session = self.server.new_session(idle=seconds(1))
        stream = self.attach(client=session)
        time.sleep(1.5)
        self.assertAnswer(stream.run("list alive"), 0, "alive")
        stream.close()
        wait_until(lambda: session.start("GetSession").code().name == "NOT_FOUND")


class CommandTest(ServiceTest):
    def pending(self, script, *commands, **options):
        stream = self.attach(*(commands or ["ask"]), **options)
        stream.step(script)
        stream.words = stream.call()
        return stream

    def test_a_command_gets_its_words_and_gives_a_result(self):
        stream = self.pending("puts -nonewline first; string toupper [ask {a b} \u00e9]")
        self.assertEqual((stream.out, stream.words), (b"first", ["ask", "a b", "\u00e9"]))
        stream.answer("[yes]")
        self.assertAnswer(stream.response(), 0, "[YES]")

    def test_nested_steps_see_the_callers_frame_and_keep_their_codes(self):
        stream = self.pending("set v global; proc p {} {set v local; ask; set v}; p")
        self.assertAnswer(stream.run("set v"), 0, "local")
        stream.send(step={"global_script": "set v"})
        self.assertAnswer(stream.response(), 0, "global")
        for script, code in ("return x", 2), ("break", 3), ("continue", 4), ("error x", 1), (
                "return -level 0 -code 9", 9):
            self.assertEqual(stream.run(script).code, code)
        stream.send(step={"script": "", "variables": {"v": "changed"}})
        stream.response()
        stream.answer()
        self.assertAnswer(stream.response(), 0, "changed")

    def test_the_answer_may_have_any_code(self):
        script = "apply {{} {foreach i {1 2} {if {$i < 2} ask; lappend l $i}; lappend l end}}"
        for code, answer in ((0, (0, "1 2 end")), (1, (1, "r")), (2, (0, "r")), (3, (0, "end")),
                             (4, (0, "2 end")), (7, (1, "command returned bad code: 7"))):
            stream = self.pending(script)
            stream.answer("r", code=code)
            self.assertAnswer(stream.response(), *answer)

    def test_an_error_has_its_code_and_trace(self):
        stream = self.pending("ask 1")
        stream.answer("no", code=1, error_code=["MY", "own code"])
        self.assertEqual(stream.response().error, pb.Error(
            info='no\n    while executing\n"ask 1"', code=["MY", "own code"], line=1))

    def test_nesting_goes_as_deep_as_the_recursion_limit(self):
        stream = self.attach("ask")
        depth = 0
        stream.step("ask")
        while (message := stream.next()).HasField("command_call"):
            depth += 1
            stream.step("ask")
        self.assertIn("too many nested evaluations", message.response.result)
        self.assertGreater(depth, 990)
        for level in range(depth):
            stream.answer(str(level))
            self.assertAnswer(stream.response(), 0, str(level))

    def test_they_are_ordinary_commands(self):
        for script in ("a::b", "namespace eval a b", "rename a::b c; c", "coroutine k a::b",
                       "namespace eval a {namespace export b}; namespace import -force a::b; b",
                       "interp alias [interp create i] x {} a::b; i eval x",
                       "after 0 {set v [a::b]}; vwait v; set v"):
            stream = self.pending(script, "::a::b")
            self.assertEqual(stream.words, ["::a::b"])
            stream.answer("done")
            self.assertAnswer(stream.response(), 0, "done")
            stream.close()
        self.assertEqual(self.session.run("list [info commands a::*] [info commands {[bc]}]"),
                         "{} {}")

    def test_a_nested_step_cannot_yield(self):
        stream = self.pending("coroutine c ask")
        self.assertAnswer(stream.run("yield"), 1, "cannot yield: C stack busy")

    def test_a_displaced_command_serves_others_and_comes_back(self):
        self.session.run("proc p {} {incr n}; proc mine {} {list own}; p")
        stream = self.pending("nonsense 1", "unknown", "incr", "mine", "new")
        self.assertEqual(stream.words, ["unknown", "nonsense", "1"])
        stream.answer()
        stream.response()
        stream.step("p")
        self.assertEqual(stream.call(), ["incr", "n"])
        stream.answer()
        stream.response()
        self.assertEqual(self.session.run("list [p] [mine]"), "1 own")
        self.assertEqual(self.session.Eval(script="new").error.code,
                         ["TCLEVAL", "CLIENT", "ABSENT"])
        stream.close()
        self.assertEqual(self.session.run("list [p] [info body mine]"), "1 {list own}")
        self.assertAnswer(self.session.Eval(script="new"), 1, 'invalid command name "new"')

    def test_two_clients_may_have_one_name_and_leave_in_any_order(self):
        self.session.run("proc ask {} {list own}")
        streams = [self.attach("ask"), self.attach("ask")]
        while streams:
            for stream in streams:
                stream.step("ask")
                stream.call()
                stream.answer("mine")
                self.assertAnswer(stream.response(), 0, "mine")
            streams.pop(0).close()
        self.assertEqual(self.session.run("ask"), "own")

    def test_steps_sent_ahead_are_not_nested(self):
        stream = self.attach("ask")
        stream.step("after 300; lappend order [ask]")
        stream.step("lappend order early")
        stream.call()
        stream.step("lappend order marked", outermost=True)
        stream.answer("first")
        self.assertEqual([stream.response().result for _ in range(3)][2], "first early marked")

    def test_a_unary_call_waits_for_the_whole_step(self):
        stream = self.pending("set v [ask]")
        waiting = self.session.start("Eval", script="set v")
        self.assertAnswer(stream.run("info exists v"), 0, "0")
        stream.answer("late")
        self.assertAnswer(waiting.result(), 0, "late")

    def test_waiting_is_not_the_scripts_time(self):
        stream = self.pending("ask; list whole", time_limit=seconds(0.5))
        time.sleep(0.8)
        stream.answer()
        self.assertAnswer(stream.response(), 0, "whole")
        self.assertStopped(stream.run(SPIN), pb.STOP_TIME_LIMIT)

    def test_a_stop_or_exit_in_a_nested_step_ends_all_around_it(self):
        for script in SPIN, "string repeat x 1000000000", "exit 4":
            stream = self.pending("catch ask; set reached 1", time_limit=seconds(0.5))
            inner = stream.run(script)
            self.assertTrue(inner.error.stop or inner.exit_status)
            self.assertEqual(stream.run("set reached 1").error.stop, inner.error.stop)
            stream.answer()
            outer = stream.response()
            self.assertEqual((outer.result, outer.exit_status), (inner.result, inner.exit_status))
            self.assertAnswer(stream.run("info exists reached"), 0, "0")

    def test_after_its_own_interrupt_a_client_may_answer_or_not(self):
        for answers in True, False:
            stream = self.pending("catch ask")
            stream.send(interrupt=True)
            self.assertStopped(stream.response(), pb.STOP_INTERRUPTED)
            if answers:
                stream.answer("late")
            self.assertAnswer(stream.run("list on"), 0, "on")

    def test_a_thousand_waiting_streams_add_no_threads(self):
        server = self.own_server()
        streams = [self.pending("ask", client=server) for _ in range(10)]
        before = process_status(server.daemon, "Threads")
        streams += [self.pending(f"list {i} [ask]", client=server) for i in range(1000)]
        # gRPC starts and ends a timer thread or two of its own, whatever the load.
        self.assertLessEqual(process_status(server.daemon, "Threads"), before + 2)
        for i, stream in enumerate(streams[10:]):
            stream.answer("x")
            self.assertAnswer(stream.response(), 0, f"{i} x")

    def assertRecovered(self, session):
        self.assertEqual(session.run("list $kept [info commands ask] [info exists late]"), "1 {} 0")

    def test_a_client_that_vanishes_takes_its_commands(self):
        self.pending("set kept 1; catch ask; set late 1").cancel()
        self.assertRecovered(self.session)
        self.attach("ask").cancel()
        wait_until(lambda: self.session.run("info commands ask") == "")

    def test_a_client_that_breaks_the_protocol_is_told_how(self):
        for offence, status, message in (
                (lambda s: s.end_requests(), "FAILED_PRECONDITION", 'answer the command "ask"'),
                (lambda s: s.send(open={}), "INVALID_ARGUMENT", "first message"),
                (lambda s: s.send(), "INVALID_ARGUMENT", "is required"),
                (lambda s: s.send(step={}), "INVALID_ARGUMENT", "is required"),
                (lambda s: s.send(step={"prepared_id": "x"}), "NOT_FOUND", "prepared_id"),
                (lambda s: [s.step("set late 1", outermost=True) for _ in range(1001)],
                 "RESOURCE_EXHAUSTED", "too much ahead")):
            stream = self.pending("set kept 1; catch ask; set late 1")
            offence(stream)
            response = stream.response()
            self.assertEqual(response.error.code, ["TCLEVAL", "CLIENT", status])
            self.assertIn(message, response.result)
            self.assertEqual((stream.status(), stream.details), (status, response.result))
            self.assertRecovered(self.session)

    def test_a_silent_client_times_out(self):
        session = self.own_server("--client-timeout", "300ms").new_session()
        stream = self.pending("set kept 1; catch ask; set late 1", client=session)
        self.assertIn("--client-timeout", stream.response().result)
        self.assertEqual((stream.status(), stream.cause), ("DEADLINE_EXCEEDED", "client-timeout"))
        self.assertRecovered(session)
        self.attach("ask", client=session).step("while 1 {puts [string repeat x 9999]}")
        wait_until(lambda: session.run("info commands ask") == "")

    def test_deleting_the_session_ends_a_pending_command(self):
        stream = self.pending("ask")
        self.session.DeleteSession()
        self.assertStopped(stream.response(), pb.STOP_INTERRUPTED)
        stream.answer()
        stream.step("list")
        self.assertEqual(stream.status(), "NOT_FOUND")

    def test_words_too_large_are_an_error(self):
        stream = self.pending("ask [string repeat x 1000]",
                              client=self.own_server("--max-result-bytes", "1KiB"))
        self.assertIn("--max-result-bytes", stream.run("ask [string repeat x 1024]").result)


class RefusalTest(ServiceTest):
    def test_a_bad_start(self):
        for request, status in (({"step": {"script": ""}}, "INVALID_ARGUMENT"),
                                ({"open": {"session_id": "missing"}}, "NOT_FOUND"),
                                ({"open": {"commands": [""]}}, "INVALID_ARGUMENT"),
                                ({"open": {"time_limit": seconds(31)}}, "INVALID_ARGUMENT")):
            stream = self.attach(opens=False)
            stream.send(**request)
            self.assertEqual(stream.status(), status)

    def test_a_result_that_nobody_asked_for(self):
        stream = self.attach()
        stream.answer()
        self.assertEqual(stream.status(), "FAILED_PRECONDITION")

    def test_streams_are_limited(self):
        server = self.own_server("--max-streams", "2")
        streams = [self.attach(client=server) for _ in range(2)]
        self.assertFails("RESOURCE_EXHAUSTED", "--max-streams", self.attach, client=server)
        streams[0].close()
        self.assertAnswer(self.attach(client=server).run("list room"), 0, "room")

    def test_shutdown_ends_idle_streams_and_lets_a_step_finish(self):
        server = self.own_server("--drain-timeout", "1h")
        idle, busy = self.attach(client=server), self.attach("ask", client=server)
        busy.step("ask")
        busy.call()
        server.daemon.process.terminate()
        self.assertEqual(idle.status(), "UNAVAILABLE")
        busy.answer("done")
        self.assertAnswer(busy.response(), 0, "done")
        self.assertEqual(server.daemon.process.wait(60), 0)


class CompleteTest(ServiceTest):
    def test_candidates(self):
        self.session.run("""
            set total 1; set top(left) 1; proc mine {} {}; file mkdir lib/old
            namespace eval shop {variable till 1; proc sell {} {}; namespace export *
                                 namespace ensemble create}
            oo::class create C {method run {} {}}; C create thing
            close [open {lib/my file.tcl} w]
            trace add variable total read {error traced;#}""")
        for kept, typed, candidates in (
                ("", "lrep", ["lrepeat", "lreplace"]),
                ("puts \u00e9; if 1 {set a [", "mi", ["mine"]),
                ("", "sho", ["shop", "shop::"]),
                ("", "::shop::s", ["::shop::sell"]),
                ("string ", "tol", ["tolower"]),
                ("binary encode ", "h", ["hex"]),
                ("package ", "re", ["require"]),
                ("shop ", "", ["sell"]),
                ("thing ", "", ["destroy", "run"]),
                ('puts "a $', "to", ["top", "total"]),
                ("puts ${", "shop::", ["shop::till"]),
                ("puts $", "top(l", ["top(left)"]),
                ("incr ", "tot", ["total"]),
                ("source ", "lib/", [r"lib/my\ file.tcl", "lib/old/"]),
                ("source ", r"lib/my\ f", [r"lib/my\ file.tcl"]),
                ("", "zzz", [])):
            response = self.session.Complete(text=kept + typed)
            self.assertEqual((response.candidates, response.replace_from), (candidates, len(kept)))

    def test_it_tells_whether_the_script_is_complete(self):
        self.assertEqual([self.server.Complete(text=text).script_is_complete
                          for text in ("", "set a {b}", "set a {", 'puts "')],
                         [True, True, False, False])

    def test_there_are_at_most_a_thousand(self):
        self.session.run("for {set i 1000} {$i < 3000} {incr i} {set v$i 1}")
        self.assertEqual(self.session.Complete(text="set v").candidates,
                         [f"v{i}" for i in range(1000, 2000)])


if __name__ == "__main__":
    unittest.main()
