"""The SQLite store, as a file that can be full, lost, damaged, copied or shared."""

import contextlib
import os
import pathlib
import resource
import shutil
import signal
import sqlite3
import stat
import subprocess
import unittest

from tcleval.v1 import eval_pb2_grpc

from tests.e2e.durable import DurableTest
from tests.e2e.history import Writers
from tests.e2e.service import MIB, cause_of, pb, run_daemon, wait_until


class StoreTest(DurableTest):
    def test_the_default_store_is_private_and_made_on_first_use(self):
        server = self.own_server()
        server.CreateSession(session_id="ordinary")
        self.assertFalse(os.path.exists(os.path.dirname(server.daemon.store_path)))
        server.new_session(durable=True)
        self.assertEqual(stat.S_IMODE(os.stat(server.daemon.store_path).st_mode), 0o600)

    def test_format_1_opens(self):
        shutil.copyfile("tests/snapshots/format1.db", self.folder / "db")
        session = self.own_server("--store", f"sqlite:{self.folder}/db").bound_to("golden")
        self.assertEqual(session.run("list [counter again] $table(d) [lindex $values end] "
                                     "[string range $shared end-1 end] [dict get $map b] "
                                     "[file size /tmp/b] [info exists spelled]"),
                         "7! 4 last xy 9 211 0")

    def test_a_bad_store_is_one_line(self):
        (self.folder / "text").write_text("no database " * 99)
        with contextlib.closing(sqlite3.connect(self.folder / "new")) as database:
            database.executescript("CREATE TABLE tcleval_format AS SELECT 99 AS version")
        for store, status, message in (
                ("mysql://u:secret@h", 2, "expected sqlite:PATH"), ("sqlite:", 2, "expected"),
                ("postgresql://u:secret@h/d?bad=1", 2, "expected"),
                (f"sqlite:{self.folder}/text", 1, "not a database"),
                (f"sqlite:{self.folder}/text/db", 1, "Not a directory"),
                (f"sqlite:{self.folder}/new", 1, "format version 99")):
            process = run_daemon("--store", store)
            self.assertRefusal(process, status, message)
            self.assertNotIn("secret", process.stderr)

    def test_scripts_cannot_reach_the_store(self):
        self.assertRefusal(run_daemon("--store", f"sqlite:{self.folder}/a/db", "--mount",
                                      str(self.folder)), 2, "scripts could reach it")
        server = self.own_server("--mount", str(self.folder),
                                 env={"XDG_STATE_HOME": str(self.folder)})
        self.assertFails("FAILED_PRECONDITION", "needs --store", server.new_session, durable=True)
        server.CreateSession(session_id="ordinary")

    def check_a_full_store(self, session, make_room):
        session.run("set n 1")
        self.assertFails("RESOURCE_EXHAUSTED", "the store failed", session.Eval,
                         script="incr n; set big [string repeat x 9000000]; list")
        self.assertIn(" error store failed cause=", self.daemon.log())
        self.assertEqual(session.run("list $n [info exists big]"), "1 0")
        self.assertEqual(session.run("incr n"), "2")
        make_room()
        session.run("set big [string repeat x 9000000]; incr n")
        self.restart()
        self.assertEqual(session.run("list $n [string length $big]"), "3 9000000")

    def test_after_a_full_disk_memory_and_store_agree(self):
        mount = ["mount", "-t", "tmpfs", "tmpfs", str(self.folder), "-o"]
        if subprocess.run([*mount, "size=2m"], capture_output=True).returncode != 0:
            self.skipTest("no file system can be mounted here")
        self.addCleanup(subprocess.run, ["umount", str(self.folder)], check=True)
        self.check_a_full_store(self.serve("--store", f"sqlite:{self.folder}/db"),
                                lambda: subprocess.run([*mount, "remount,size=64m"], check=True))

    def test_after_a_file_size_limit_memory_and_store_agree(self):
        session = self.serve()

        def limit(size):
            resource.prlimit(self.daemon.process.pid, resource.RLIMIT_FSIZE,
                             (size, resource.RLIM_INFINITY))
        limit(2 * MIB)
        self.check_a_full_store(session, lambda: limit(resource.RLIM_INFINITY))

    def test_calls_that_wait_for_the_store_are_bounded(self):
        self.serve()
        create = eval_pb2_grpc.EvalServiceStub(self.server.channel).CreateSession
        request = pb.CreateSessionRequest(durable=True)
        # An unknown field of 14 MiB makes one request count as 897 calls.
        request.MergeFromString(b"\x7a\x80\x80\x80\x07" + bytes(14 * MIB))
        with contextlib.closing(sqlite3.connect(self.daemon.store_path)) as holder:
            holder.execute("BEGIN IMMEDIATE")
            calls = [create.future(request) for _ in range(12)]
            wait_until(lambda: any(call.done() for call in calls))
        self.assertEqual(sorted(call.code().name for call in calls),
                         ["OK"] * 11 + ["RESOURCE_EXHAUSTED"])

    def test_a_lost_file_is_an_error_until_it_is_back(self):
        session = self.serve()
        ordinary = self.server.new_session()
        session.run("set n 1")
        home = pathlib.Path(self.daemon.store_path).parent
        home.rename(self.folder / "away")
        failure = self.assertFails("UNAVAILABLE", "cannot find the file of the store",
                                   session.run, "incr n")
        self.assertEqual(cause_of(failure), "store")
        self.assertIsNone(cause_of(self.assertFails("NOT_FOUND", "", ordinary.GetFile, path="x")))
        self.assertEqual(ordinary.run("expr 42"), "42")
        (self.folder / "away").rename(home)
        self.assertEqual(session.run("incr n"), "2")

    def test_a_damaged_frame_is_data_loss_and_the_session_can_be_deleted(self):
        session = self.serve()
        session.run("set n 1")
        self.query("UPDATE tcleval_frames SET bytes = substr(bytes, 1, 30)")
        self.restart()
        self.assertFails("DATA_LOSS", "cut short", session.run, "set n")
        session.DeleteSession()

    def test_a_missing_frame_is_data_loss(self):
        self.serve()
        sessions = []
        for versions in "1", "2", "3", "1, 2, 3":
            session = self.server.new_session(durable=True)
            for name in "abc":
                session.run(f"set {name} 1")
            session.Eval(script="set a", options={"request_id": "r"})
            self.query(f"DELETE FROM tcleval_frames WHERE version IN ({versions}) AND "
                       "session = (SELECT max(id) FROM tcleval_sessions)")
            sessions.append(session)
        sessions.append(self.session_with("set a 1").fork(durable=True))
        self.query("DELETE FROM tcleval_frames WHERE version = 0")
        self.restart()
        for session in sessions:
            self.assertFails("DATA_LOSS", "frames are missing", session.run, "info exists a")
            session.DeleteSession()

    def test_a_first_release_session_with_no_frames_is_data_loss(self):
        shutil.copyfile("tests/snapshots/format1.db", self.folder / "db")
        with contextlib.closing(sqlite3.connect(self.folder / "db")) as database, database:
            database.execute("DELETE FROM tcleval_frames")
        session = self.own_server("--store", f"sqlite:{self.folder}/db").bound_to("golden")
        self.assertFails("DATA_LOSS", "frames are missing", session.run, "list")

    def test_the_documented_backup_and_restore_work_under_load(self):
        session = self.serve()
        writers = Writers([(self.daemon.address, session.id, True)] * 3)
        self.addCleanup(writers.stop)
        writers.await_progress()
        before = int(session.run("set count"))
        subprocess.run(["sqlite3", self.daemon.store_path, f"VACUUM INTO '{self.folder}/backup'"],
                       check=True)
        writers.await_progress()
        writers.check(self.server)
        history = session.run("set history").split()

        self.daemon.kill()
        for suffix in "-wal", "-shm":
            os.remove(self.daemon.store_path + suffix)
        shutil.copyfile(self.folder / "backup", self.daemon.store_path)
        self.restart()
        count = int(session.run("set count"))
        self.assertIn(count, range(before, len(history)))
        self.assertEqual(session.run("set history").split(), history[:count])

    def test_two_daemons_may_share_one_file(self):
        session = self.serve()
        other = self.own_server("--store", f"sqlite:{self.daemon.store_path}").bound_to(session.id)
        self.assertEqual([each.run("incr n") for each in (session, other) * 2], list("1234"))

    def test_a_busy_session_reads_and_writes_nothing_stale(self):
        self.serve()
        server = self.own_server("--store", f"sqlite:{self.daemon.store_path}")
        for script, result in ("set n", "9"), ("incr n", "10"):
            session = self.session_with("set n 1")
            other = server.bound_to(session.id)
            other.run("set n")
            session.run("incr n")
            other.run("set n 9")
            self.assertEqual(session.run(script), result)
        session = self.session_with("set n 1")
        server.bound_to(session.id).DeleteSession()
        self.assertFails("NOT_FOUND", session.id, session.run, "set n")

    def test_concurrent_creations_stay_within_the_quota(self):
        self.serve("--max-sessions-per-caller", "10")
        for _ in range(6):
            self.server.new_session(durable=True)
        self.restart()
        calls = [self.server.start("CreateSession", durable=True) for _ in range(10)]
        self.assertEqual(sorted(call.code().name for call in calls),
                         ["OK"] * 3 + ["RESOURCE_EXHAUSTED"] * 7)


class LargeTest(DurableTest):
    """Work too large for one transaction."""

    GROW = "set big [string repeat abc 40000000]; incr n"
    UNCOMMITTED = ("SELECT count(*) FROM tcleval_frames f JOIN tcleval_sessions s "
                   "ON f.session = s.id WHERE f.version > s.version")

    def size(self):
        return sum(file.stat().st_size
                   for file in pathlib.Path(self.daemon.store_path).parent.iterdir())

    def pause_halfway(self, session):
        """Starts a large commit, and returns its future with the daemon frozen in mid-commit."""
        call = session.start("Eval", script=self.GROW)
        wait_until(lambda: self.query(self.UNCOMMITTED) != [(0,)])
        self.daemon.process.send_signal(signal.SIGSTOP)
        self.addCleanup(self.daemon.process.send_signal, signal.SIGCONT)
        return call

    def test_a_neighbour_commits_in_the_middle_of_a_large_commit(self):
        session, neighbour = self.serve(), self.server.new_session(durable=True)
        call = self.pause_halfway(session)
        small = neighbour.start("Eval", script="incr n")
        self.daemon.process.send_signal(signal.SIGCONT)
        self.assertAnswer(small.result(), 0, "1")
        self.assertAnswer(call.result(), 0, "1")
        first, last = self.query("SELECT min(rowid), max(rowid) FROM tcleval_frames "
                                 "WHERE length(bytes) > 10000")[0]
        [(between,)] = self.query("SELECT rowid FROM tcleval_frames WHERE length(bytes) < 10000")
        self.assertIn(between, range(first, last))

    def test_a_large_commit_that_is_cut_off_did_not_happen(self):
        session = self.serve()
        session.run("set n 1")
        for next_script in "incr n", self.GROW:
            before = session.run("set n")
            self.pause_halfway(session)
            self.restart()
            self.assertEqual(session.run("list $n [info exists big]"), f"{before} 0")
            session.run(next_script)
            self.assertEqual(self.query(self.UNCOMMITTED), [(0,)])
            self.restart()
        self.assertEqual(session.run("list $n [string length $big]"), "3 120000000")

    def test_the_file_gives_space_back(self):
        shutil.copyfile("tests/snapshots/format1.db", self.folder / "db")
        for flags in (), ("--store", f"sqlite:{self.folder}/db"):
            session = self.serve(*flags)
            if flags:
                self.daemon.store_path = self.folder / "db"
            session.run(self.GROW)
            copy = session.fork(durable=True)
            self.assertGreater(self.size(), 240_000_000)
            session.run("unset big")
            wait_until(lambda: self.size() < 140_000_000)
            self.restart()
            self.assertEqual(session.run("list $n [info exists big]"), "1 0")
            self.assertEqual(copy.run("string length $big"), "120000000")
            copy.DeleteSession()
            wait_until(lambda: self.size() < 8 * MIB)

    def test_a_large_fork_that_is_refused_leaves_nothing(self):
        self.serve("--max-sessions-per-caller", "2")
        self.server.new_session(durable=True)
        self.restart()
        original = self.server.new_session()
        original.run("set big [string repeat x 9000000]; list")
        self.assertFails("RESOURCE_EXHAUSTED", "quota", original.fork, durable=True)
        self.assertEqual(self.query("SELECT count(*) FROM tcleval_sessions"), [(2,)])
        self.assertEqual(self.query("SELECT count(*) FROM tcleval_frames"), [(0,)])


if __name__ == "__main__":
    unittest.main()
