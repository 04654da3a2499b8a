"""Fork, export and import, and request_id on ordinary sessions."""

import pathlib
import queue
import tempfile
import unittest

from tcleval.v1 import eval_pb2_grpc

from tests.e2e.service import (KIB, MIB, SLEEP, TIMEOUT, ServiceTest, pb, seconds, wait_until)

GOLDEN = pathlib.Path("tests/snapshots/format1.snapshot").read_bytes()


class ForkTest(ServiceTest):
    def test_a_copy_starts_alike_and_goes_its_own_way(self):
        self.session.run("package require snit; snit::type dog {option -name rex}; dog d; set n 1")
        self.session.PutFile(path="a.txt", content=b"\xff\0")
        prepared = self.session.Prepare(script="incr n").prepared_id
        copy = self.session.fork(session_id="copy", limits={"memory_bytes": 9 * MIB})
        self.assertEqual(copy.GetSession().limits.memory_bytes, 9 * MIB)
        self.assertAnswer(copy.Eval(prepared_id=prepared), 0, "2")
        script = "d configure -name max; dog e; list [d cget -name] [e cget -name]"
        self.assertEqual(copy.run(script), "max rex")
        self.assertEqual(copy.GetFile(path="a.txt").content, b"\xff\0")
        self.assertEqual(self.session.run("list $n [d cget -name]"), "1 rex")

    def test_each_copy_has_the_state_of_its_moment(self):
        copies = []
        for _ in range(3):
            self.session.run("incr n")
            copies += [self.session.fork(), self.session.fork().fork().fork(durable=True)]
        self.session.DeleteSession()
        self.assertGreater(copies[0].GetSession().memory_used_bytes, 0)
        self.assertEqual([copy.run("set n") for copy in copies], list("112233"))

    def test_a_failed_fork_makes_nothing(self):
        server = self.own_server("--max-sessions-per-caller", "2")
        session = server.new_session()
        session.run("set big [string repeat x 2000000]; coroutine c yield; open /tmp/f w")
        self.assertFails("FAILED_PRECONDITION", 'coroutine "::c", channel "file3"', session.fork)
        self.assertFails("FAILED_PRECONDITION", 'coroutine "::c"', session.export)
        session.run("c; close file3")
        self.assertFails("RESOURCE_EXHAUSTED", "memory limit", session.fork,
                         limits={"memory_bytes": MIB})
        self.assertFails("ALREADY_EXISTS", session.id, session.fork, session_id=session.id)
        self.assertFails("INVALID_ARGUMENT", "bad session_id", session.fork, session_id="a b")
        self.assertFails("NOT_FOUND", "missing", server.bound_to("missing").fork)
        self.assertFails("NOT_FOUND", "missing", server.bound_to("missing").export)
        self.assertFails("INVALID_ARGUMENT", "session_id is required", server.bound_to("").export)
        self.assertEqual(server.names(), [session.id])
        session.fork()
        self.assertFails("RESOURCE_EXHAUSTED", "quota", session.fork)

    def test_a_fork_or_import_stops_at_the_time_limit(self):
        self.session.run("for {set i 0} {$i < 500000} {incr i} {set t($i) x$i}")
        self.assertFails("ABORTED", "time limit", self.server.import_session, self.session.export(),
                         limits={"time": {"nanos": 1000}})
        brief = self.session.fork(limits={"time": {"nanos": 1000}})
        brief.Eval(script="")  # Until its first call, a copy only passes on its snapshot.
        self.assertFails("ABORTED", "time limit", brief.fork)
        self.assertFails("ABORTED", "time limit", brief.export)

    def test_a_snapshot_carries_no_access_to_the_host(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        with open(folder + "/secret", "w", encoding="ascii"):
            pass
        session = self.own_server("--mount", folder).new_session()
        session.run(f"cd {folder}; file link -symbolic /tmp/l {folder}/secret")
        copy = self.server.import_session(session.export())
        self.assertEqual(copy.run("list [file exists secret] [file exists /tmp/l]"), "0 0")
        for script in "exec true", "open |true", "socket -server x 0", "load libc.so.6":
            self.assertEqual(copy.Eval(script=script).code, 1)

    def test_a_fork_is_queued_and_can_be_cancelled(self):
        running = self.session.occupy("set n 1; " + SLEEP)
        self.assertFails("DEADLINE_EXCEEDED", "", self.session.ForkSession, timeout=0.05,
                         target={"session_id": "unwanted"})
        fork = self.session.start("ForkSession")
        self.session.Interrupt()
        running.result()
        self.assertEqual(self.server.bound_to(fork.result().session_id).run("set n"), "1")


class TransferTest(ServiceTest):
    def test_a_large_session_goes_to_another_daemon(self):
        self.session.run("for {set i 0} {$i < 20000} {incr i} {set t($i) [format %1000d $i]}")
        snapshot = self.session.export()
        self.assertGreater(len(snapshot), 16 * MIB)
        moved = self.own_server().import_session(snapshot)
        self.assertEqual(moved.run("list [array size t] [string trim $t(777)]"), "20000 777")

    def test_format_1_opens_in_pieces_of_any_size(self):
        for piece in 7, MIB:
            self.assertEqual(self.server.import_session(GOLDEN, piece).run("counter again"), "6!")

    def test_a_bad_snapshot_changes_nothing(self):
        server = self.own_server()
        for snapshot, cause in ((b"", "empty"), (b"set a 1\n" * 9, "not a snapshot"),
                                (GOLDEN[:-1], "cut short"), (GOLDEN + b"x", "after its end"),
                                (GOLDEN[:99] + b"\xee" + GOLDEN[100:], "checksum"),
                                (GOLDEN[:8] + b"\x63" + GOLDEN[9:], "newer")):
            for durable in False, True:
                self.assertFails("INVALID_ARGUMENT", cause, server.import_session, snapshot,
                                 session_id="s", durable=durable)
        self.assertEqual(server.names(), [])

    def test_import_obeys_the_limits(self):
        self.assertFails("RESOURCE_EXHAUSTED", "memory limit", self.server.import_session, GOLDEN,
                         limits={"memory_bytes": 8 * KIB})
        self.assertFails("RESOURCE_EXHAUSTED", "too large", self.server.import_session,
                         bytes(4 * MIB), limits={"memory_bytes": MIB})
        self.assertFails("INVALID_ARGUMENT", "maximum", self.server.import_session, GOLDEN,
                         limits={"time": seconds(10 ** 6)})

    def test_a_client_that_stalls_or_leaves_holds_nothing(self):
        server = self.own_server("--client-timeout", "200ms", "--metrics-listen", "127.0.0.1:0")
        stub = eval_pb2_grpc.EvalServiceStub(server.channel)
        requests = queue.SimpleQueue()
        self.addCleanup(requests.put, None)
        requests.put(pb.ImportSessionRequest(target={"session_id": "s"}, data=GOLDEN))
        self.assertFails("CANCELLED", "", stub.ImportSession, iter(requests.get, None), TIMEOUT)
        session = server.new_session()
        session.run("set big [string repeat x 60000000]; list")
        unread = stub.ExportSession(pb.SessionRequest(session_id=session.id))
        next(unread)
        session.DeleteSession()
        gauges = "sessions", "streams", "session_memory_bytes"
        wait_until(lambda: not any(server.daemon.metrics()[f"tcleval_{name}"] for name in gauges))


class RequestIdTest(ServiceTest):
    DURABLE = False

    def setUp(self):
        self.session = self.server.new_session(self.DURABLE)

    def test_a_repeat_gets_the_first_answer_and_runs_nothing(self):
        for rpc, fields in (("Eval", {"script": "puts hi; incr n"}),
                            ("Call", {"words": ["incr", "n"]}),
                            ("ExprLong", {"expression": "[incr n] / 0"}),
                            ("EvalBatch", {"steps": [{"script": "incr n"}]})):
            options = {"request_id": rpc, "variables": {name: "1" for name in "abcdefg"}}
            calls = [self.session.start(rpc, options=options, **fields) for _ in range(3)]
            self.assertEqual([call.result() for call in calls], [calls[0].result()] * 3)
        self.assertEqual(self.session.run("set n"), "4")

    def test_an_id_is_for_one_request_of_one_session(self):
        options = {"request_id": "r\0" + "x" * 126}
        self.session.Eval(script="incr n", options=options)
        self.assertFails("INVALID_ARGUMENT", "another request", self.session.Eval,
                         script="incr n 2", options=options)
        self.assertFails("INVALID_ARGUMENT", "another request", self.session.GlobalEval,
                         script="incr n", options=options)
        self.assertFails("INVALID_ARGUMENT", "128", self.session.Eval, script="",
                         options={"request_id": "x" * 129})
        other = self.server.new_session(self.DURABLE)
        self.assertAnswer(other.Eval(script="incr n 5", options=options), 0, "5")

    def test_an_answer_lasts_for_the_window(self):
        session = self.own_server("--request-window", "300ms").new_session(self.DURABLE)
        wait_until(lambda: session.Eval(script="incr n", options={"request_id": "r"}).result == "2")

    def test_an_answer_lasts_for_ten_thousand_calls(self):
        def call(number):
            return self.session.start("Eval", script="incr n", options={"request_id": str(number)})
        call(0).result()
        for first in range(1, 10001, 500):
            for future in [call(number) for number in range(first, first + 500)]:
                future.result()
        self.assertEqual(call(0).result().result, "1")
        for number in 10001, 10002:
            call(number).result()
        self.assertEqual(call(0).result().result, "10004")


class DurableRequestIdTest(RequestIdTest):
    DURABLE = True


class AnswerRoomTest(ServiceTest):
    def test_a_repeat_whose_answer_found_no_room_still_runs_nothing(self):
        session = self.server.new_session(memory_bytes=MIB)
        script = "incr n; string repeat x 400000"
        for name in "abc":
            session.Eval(script=script, options={"request_id": name})
        self.assertFails("FAILED_PRECONDITION", "has run", session.Eval, script=script,
                         options={"request_id": "a"})
        again = session.Eval(script=script, options={"request_id": "b"})
        self.assertEqual(len(again.result), 400000)
        self.assertEqual(session.run("set n"), "3")


if __name__ == "__main__":
    unittest.main()
