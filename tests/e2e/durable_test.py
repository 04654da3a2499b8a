"""Durable sessions on SQLite."""

import random
import time
import unittest

from tests.e2e.durable import DurableTest
from tests.e2e.history import Writers, persist
from tests.e2e.service import SLEEP, pb, seconds, wait_until


class LifeTest(DurableTest):
    def test_all_that_was_answered_survives_a_kill(self):
        session = self.serve()
        ordinary = self.server.new_session()
        session.run("package require struct::queue; struct::queue q; q put a b")
        session.PutFile(path="a.tcl", content=b"q get")
        prepared = session.Prepare(script="source a.tcl").prepared_id
        first = session.Eval(script="incr n", options={"request_id": "r"})
        self.assertStopped(session.Eval(script="set half 1; " + SLEEP,
                                        options={"time_limit": seconds(0.01)}), pb.STOP_TIME_LIMIT)
        copy = session.fork(durable=True)
        before = session.GetSession()
        self.restart()

        after = session.GetSession()
        self.assertEqual((after.durable, after.limits, after.create_time),
                         (True, before.limits, before.create_time))
        self.assertFalse(after.limits.HasField("idle"))
        self.assertEqual(self.server.names(), sorted([session.id, copy.id]))
        self.assertEqual(session.Eval(script="incr n", options={"request_id": "r"}), first)
        for each in session, copy:
            self.assertAnswer(each.Eval(prepared_id=prepared), 0, "a")
            self.assertEqual(each.run("list $n $half"), "1 1")
        self.assertFails("NOT_FOUND", ordinary.id, ordinary.run, "")

    def test_kills_at_random_lose_and_double_nothing(self):
        names = [self.serve().id, self.server.new_session(durable=True).id]
        writers = Writers([(self.daemon.address, name, retries)
                           for name in names for retries in (True, False)])
        self.addCleanup(writers.stop)
        chance = random.Random(1)
        for _ in range(25):
            writers.await_progress(2)
            time.sleep(chance.random() * 0.05)
            self.daemon.restart()
        writers.check(self.server)

    def test_a_call_whose_caller_left_did_not_happen(self):
        session = self.serve()
        session.run("set n 1")
        running = session.occupy("incr n; " + SLEEP)
        session.Interrupt()
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        kept = session.run("set n")
        self.assertFails("DEADLINE_EXCEEDED", "", session.Eval, timeout=0.2,
                         script="incr n; " + SLEEP)
        stream = self.attach("ask", client=session)
        stream.step("incr n; ask")
        stream.call()
        stream.cancel()
        self.assertEqual(session.run("set n"), kept)

    def test_a_cancelled_stream_is_not_taken_for_one_that_ended(self):
        session = self.serve()
        session.run("set n 0")
        for script, wait in ("incr n; ask", "command_call"), ("incr n; gets stdin", "input_wanted"):
            with self.subTest(script):
                # gRPC may report the end of the requests and the cancellation in either order.
                for _ in range(500):
                    stream = self.attach("ask", client=session)
                    stream.step(script)
                    stream.expect(wait)
                    stream.cancel()
                self.assertEqual(session.run("list $n [set n 0]"), "0 0")

    def test_what_is_not_saved_is_listed_until_it_is_gone(self):
        session = self.serve()
        self.assertEqual(session.Eval(script="coroutine c yield; set n 1").unsaved,
                         ['coroutine "::c"'])
        self.assertEqual(session.ExprLong(expression="$n").unsaved, ['coroutine "::c"'])
        self.assertEqual(session.EvalBatch(steps=[{"script": "c; open f w"}]).unsaved,
                         ['channel "file3"'])
        self.assertEqual(self.attach(client=session).run("list").unsaved, ['channel "file3"'])
        self.restart()
        response = session.Eval(script="list $n [chan names file*]")
        self.assertEqual((response.result, response.unsaved), ("1 {}", []))

    def test_the_first_answer_after_a_restart_says_what_was_lost(self):
        session = self.serve()
        for first_call in (lambda: session.Eval(script="list"),
                           lambda: session.ExprLong(expression="1"),
                           lambda: session.EvalBatch(steps=[{"script": "error x"}]),
                           lambda: self.attach(client=session).run("list")):
            unsaved = session.Eval(script="coroutine c yield; open f w").unsaved
            self.assertEqual(len(unsaved), 2)
            self.restart()
            # These have no field for it, so the news must wait, even through a restart.
            session.PutFile(path="g", content=b"x")
            self.assertFails("NOT_FOUND", "prepared_id", session.Eval, prepared_id="9")
            self.restart()
            self.assertEqual(first_call().lost, unsaved)
            self.assertEqual(session.Eval(script="list").lost, [])
            self.restart()
            self.assertEqual(session.Eval(script="list").lost, [])

    def test_a_batch_that_is_cut_off_did_not_happen_and_its_retry_runs(self):
        session = self.serve()
        session.run("set n 0; set pause 3600000")
        request = {"steps": [{"script": "incr n"}, {"script": "after $pause; incr n"}],
                   "options": {"request_id": "r"}}
        self.assertFails("DEADLINE_EXCEEDED", "", session.EvalBatch, timeout=0.2, **request)
        self.assertEqual(session.run("set pause 0; set n"), "0")
        self.assertEqual(session.EvalBatch(**request).responses[1].result, "2")

    def test_a_timer_and_what_an_open_channel_wrote_survive_a_restart(self):
        session = self.serve()
        session.run("after 300 {set ::due 1}; set f [open f w]; puts $f kept; flush $f")
        self.restart()
        time.sleep(0.3)
        self.assertEqual(session.run("update; list $due [gets [open f]]"), "1 kept")

    def test_a_session_with_unsaved_state_stays_in_memory_for_longer(self):
        holder = self.serve("--unload-after", "50ms")
        holder.run("coroutine c apply {{} {yield; return resumed}}")
        self.session_with("set n 1")
        wait_until(lambda: self.daemon.metrics()["tcleval_sessions"] == 1)
        self.assertEqual(holder.run("c"), "resumed")

    def test_a_call_that_changes_nothing_writes_nothing(self):
        session = self.serve()
        session.run("set d [lrepeat 10000 k v]; dict get $d k")
        session.PutFile(path="f", content=b"x")
        before = self.query("SELECT * FROM tcleval_sessions")
        session.run("dict get $d k")
        session.GetFile(path="f")
        self.assertEqual(self.query("SELECT * FROM tcleval_sessions"), before)

    def test_the_disk_holds_at_most_twice_a_sessions_memory(self):
        session = self.serve()
        for i in range(30):
            session.run(f"set v [string repeat {i % 10} 300000]; list")
            [(stored,)] = self.query("SELECT sum(length(bytes)) FROM tcleval_frames")
            self.assertLess(stored, 2 * session.GetSession().memory_used_bytes + (256 << 10))

    def test_what_ended_before_a_restart_is_not_lost(self):
        session = self.serve()
        session.run("coroutine c yield; set f [open f w]")
        session.run("c; close $f")
        self.restart()
        self.assertEqual(session.Eval(script="list").lost, [])

    def test_a_cancelled_call_loses_a_coroutine_and_a_retry_is_told_too(self):
        session = self.serve()
        session.run("coroutine c yield")
        self.assertFails("DEADLINE_EXCEEDED", "", session.Eval, timeout=0.2, script=SLEEP)
        for _ in range(2):
            self.assertEqual(session.Eval(script="list", options={"request_id": "r"}).lost,
                             ['coroutine "::c"'])

    def test_loading_can_be_interrupted_and_has_no_time_limit(self):
        self.serve()
        session = self.server.new_session(durable=True)
        session.run("for {set i 0} {$i < 1000000} {incr i} {set t(key$i) value$i}")
        self.restart()
        # Loading takes about a hundred times as long as it takes an interrupt to arrive.
        running = session.start("Eval", script="set t(key1) changed; " + SLEEP)
        wait_until(lambda: session.Interrupt().was_running)
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        self.assertLess(self.daemon.metrics()["tcleval_session_memory_bytes"], 1 << 20)
        response = session.Eval(script="set t(key1)", options={"time_limit": seconds(0.05)})
        self.assertAnswer(response, 0, "value1")

    def test_attached_steps_are_saved_and_commands_outlast_a_reload(self):
        session = self.serve()
        session.run("proc ask {} {return own}")
        self.restart()
        stream = self.attach("ask", client=session)
        self.assertTrue(stream.opened.durable)
        self.assertFails("DEADLINE_EXCEEDED", "", session.Eval, timeout=0.2, script=SLEEP)
        stream.step("set answer [ask]")
        stream.call()
        stream.answer("42")
        self.assertAnswer(stream.response(), 0, "42")
        self.restart()
        self.assertEqual(session.run("list $answer [ask]"), "42 own")

    def test_one_name_is_one_session_of_either_kind(self):
        session = self.serve()
        session.run("set n 1")
        self.restart()
        ordinary = self.server.new_session()
        for name in session.id, ordinary.id:
            for durable in False, True:
                self.assertFails("ALREADY_EXISTS", name, self.server.CreateSession,
                                 session_id=name, durable=durable)
        self.assertFalse(session.Interrupt().was_running)
        running = session.occupy(SLEEP)
        session.DeleteSession()
        self.assertIn(running.code().name, ("OK", "NOT_FOUND"))
        self.assertFails("NOT_FOUND", session.id, session.DeleteSession)
        self.assertEqual(self.query("SELECT count(*) FROM tcleval_frames"), [(0,)])
        session.CreateSession(durable=True)
        self.assertEqual(session.run("info exists n"), "0")

    def test_pages_merge_both_kinds(self):
        self.serve().DeleteSession()
        for i, name in enumerate("abcdefg"):
            self.server.CreateSession(session_id=name, durable=i % 3 == 0)
        found, token = [], ""
        while token or not found:
            page = self.server.ListSessions(page_size=2, page_token=token)
            found += [(session.session_id, session.durable) for session in page.sessions]
            token = page.next_page_token
        self.assertEqual(found, [(name, name in "adg") for name in "abcdefg"])

    def test_an_idle_one_leaves_memory_and_comes_back_in_order(self):
        session = self.serve("--unload-after", "50ms")
        session.run("set big [string repeat x 1000000]; list")
        for _ in range(3):
            wait_until(lambda: self.daemon.metrics()["tcleval_session_memory_bytes"] == 0)
            self.assertEqual(self.daemon.metrics()["tcleval_sessions"], 0)
            calls = [session.start("Eval", script="incr n") for _ in range(30)]
            counts = [int(call.result().result) for call in calls]
            self.assertEqual(counts, list(range(counts[0], counts[0] + 30)))
        self.assertEqual(session.run("list $n [string length $big]"), "90 1000000")

    def test_it_expires_only_if_asked_and_never_while_busy(self):
        kept = self.serve("--idle-limit", "50ms", "--max-idle-limit", "1h")
        brief = self.server.new_session(durable=True, idle=seconds(1))
        brief.run("after 2000; set n 1")
        self.assertEqual(brief.run("set n"), "1")
        wait_until(lambda: self.server.names() == [kept.id])
        self.assertFails("NOT_FOUND", brief.id, brief.run, "")
        brief.CreateSession(durable=True)

    def test_stored_sessions_count_toward_quotas_and_belong_to_their_owner(self):
        (self.folder / "tokens").write_text("ann aaaaaaaaaaaaaaaa\nbob bbbbbbbbbbbbbbbb\n")
        self.server = self.own_server("--token-file", str(self.folder / "tokens"),
                                      "--max-sessions-per-caller", "1")
        self.daemon = self.server.daemon
        ann, bob = self.server.bound_to("s"), self.server.bound_to("s")
        ann.headers, bob.headers = ([("authorization", "Bearer " + c * 16)] for c in "ab")
        ann.CreateSession(durable=True)
        ann.run("set n 1")
        self.daemon.restart()
        self.assertEqual(list(persist(bob.ListSessions).sessions), [])
        self.assertFails("NOT_FOUND", '"s"', bob.run, "set n")
        self.assertFails("RESOURCE_EXHAUSTED", "quota", ann.bound_to("t").CreateSession,
                         durable=True)
        bob.CreateSession(durable=True)
        self.assertEqual((ann.run("info exists n"), bob.run("info exists n")), ("1", "0"))

    def test_a_commit_stores_what_changed(self):
        session = self.serve()
        session.run("for {set i 0} {$i < 10000} {incr i} {set v$i [format %1000d $i]}; incr n")
        stored = "SELECT sum(length(bytes)) FROM tcleval_frames"
        [(before,)] = self.query(stored)
        session.run("incr n")
        [(after,)] = self.query(stored)
        self.assertGreater(before, 10_000_000)
        self.assertIn(after - before, range(1, 100))
        session.run("string length $v7")
        session.run("foreach name [info globals v*] {unset $name}")
        self.assertLess(self.query(stored)[0][0], 10000)

    def test_a_state_larger_than_a_field_is_stored_in_parts(self):
        session = self.serve()
        session.run("set big [string repeat abc 30000000]; list")
        self.restart()
        self.assertEqual(session.run("list [string length $big] [string range $big end-3 end]"),
                         "90000000 cabc")


if __name__ == "__main__":
    unittest.main()
