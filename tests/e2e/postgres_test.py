"""The PostgreSQL store, through locks, restores, failovers and missing rights."""

import socket
import threading
import time
import unittest

import grpc

from tests.e2e.cluster import Postgres, url_of
from tests.e2e.history import Writers, persist
from tests.e2e.service import ServiceTest, cause_of, run_daemon, wait_until

BACKENDS = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'tclevald'"


class Hammer:
    """Reads and changes sessions without pause, and collects each result or status."""

    def __init__(self, servers, names):
        self.outcomes = set()
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._call, args=[servers[i % len(servers)].bound_to(name)])
            for i, name in enumerate(names)]

    def _call(self, session):
        while not self._stopping.is_set():
            try:
                self.outcomes.add(session.Eval(script="incr n; set kept").result)
            except grpc.RpcError as error:
                self.outcomes.add(error.code().name)

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *exception):
        self._stopping.set()
        for thread in self._threads:
            thread.join()


class PostgresTest(ServiceTest):
    @classmethod
    def setUpClass(cls):
        pass

    def setUp(self):
        self.database = self.enterContext(Postgres())

    def serve(self, *flags, url=None, timeout="1s"):
        return self.own_server("--store", url or self.database.url, "--store-timeout", timeout,
                               *flags)


class LockTest(PostgresTest):
    def test_writes_behind_a_lock_are_cancelled_and_use_few_connections(self):
        server = self.serve("--store-connections", "4", timeout="500ms")
        sessions = [server.new_session(durable=True) for _ in range(6)]
        for session in sessions:
            session.run("set n 1")
        with self.database.transaction("LOCK tcleval_sessions IN SHARE MODE"):
            for _ in range(3):
                calls = [session.start("Eval", script="incr n") for session in sessions]
                self.assertEqual({call.code().name for call in calls}, {"UNAVAILABLE"})
                self.assertLessEqual(int(self.database.query(BACKENDS)), 4)
            wait_until(lambda: self.database.query(BACKENDS + " AND state = 'active'") == "0")
        self.assertEqual([session.run("set n") for session in sessions], ["1"] * 6)

    def test_one_locked_session_does_not_fail_its_group(self):
        server = self.serve(timeout="60s")
        locked, *others = [server.new_session(durable=True) for _ in range(8)]
        with self.database.transaction("SELECT 1 FROM tcleval_sessions WHERE id = 1 FOR UPDATE"):
            calls = [session.start("Eval", script="incr n") for session in (locked, *others)]
            self.assertEqual([call.result().result for call in calls[1:]], ["1"] * 7)
            self.assertFalse(calls[0].done())
        self.assertAnswer(calls[0].result(), 0, "1")

    def test_a_slow_statement_is_cancelled(self):
        session = self.serve().new_session(durable=True)
        session.run("set n 1")
        self.database.query(
            "CREATE FUNCTION nap() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN PERFORM pg_sleep(3600); RETURN NEW; END'; CREATE TRIGGER nap BEFORE INSERT "
            "ON tcleval_frames FOR EACH ROW EXECUTE FUNCTION nap()")
        self.assertFails("UNAVAILABLE", "the store", session.run, "incr n")
        # This would wait for the statement's lock.
        self.database.query("SET lock_timeout = '60s'; DROP TRIGGER nap ON tcleval_frames")
        self.assertEqual(session.run("set n"), "1")

    def test_a_write_to_a_frozen_backend_does_not_commit_when_it_thaws(self):
        session = self.serve("--store-connections", "1").new_session(durable=True)
        session.run("set n 1")
        running = session.occupy("after 300; incr n")
        time.sleep(0.1)
        with self.database.freeze_backends():
            self.assertFails("UNAVAILABLE", "does not answer", running.result)
        wait_until(lambda: self.database.query(BACKENDS) == "0")
        self.assertEqual(session.run("set n"), "1")


class RestoreTest(PostgresTest):
    def test_a_restore_under_running_daemons_brings_back_the_backup(self):
        servers = [self.serve() for _ in range(2)]
        names = [servers[0].new_session(durable=True).id for _ in range(4)]
        for name in names:
            servers[0].bound_to(name).run("set kept 1; set era backup")
        self.database.run("pg_dump", "--format", "custom", "--file", "dump", self.database.url)

        # The second is the command that the first release's manual gave.
        for options in (["--if-exists", "--single-transaction"], []) * 4:
            persist(servers[0].bound_to(names[0]).Eval, script="set era later")
            with Hammer(servers, names) as hammer:
                self.database.run("pg_restore", "--clean", *options, "--dbname",
                                  self.database.url, "dump")
            self.assertLessEqual(hammer.outcomes, {"1", "UNAVAILABLE", "ABORTED"})
            for server in servers:
                self.assertEqual(persist(server.bound_to(names[0]).Eval, script="set era").result,
                                 "backup")
            servers[1].new_session(durable=True).run("set n 1")

    def test_a_running_daemon_does_not_make_the_tables_again(self):
        server = self.serve()
        session = server.new_session(durable=True)
        self.database.query(
            "DROP TABLE tcleval_format, tcleval_answers, tcleval_frames, tcleval_sessions")
        for _ in range(3):
            self.assertFails("UNAVAILABLE", "tables are missing", session.run, "list")
            self.assertFails("UNAVAILABLE", "tables are missing", server.new_session, durable=True)
        self.assertEqual(self.database.query("SELECT to_regclass('tcleval_format')"), "")
        self.serve()
        server.new_session(durable=True)

    def test_a_session_without_its_frames_is_data_loss(self):
        session = self.serve().new_session(durable=True)
        session.run("set n 1")
        self.database.query("DELETE FROM tcleval_frames")
        self.assertFails("DATA_LOSS", "frames are missing",
                         self.serve().bound_to(session.id).run, "info exists n")


class HostsTest(PostgresTest):
    def test_a_silent_first_host_is_passed_over(self):
        silent = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        url = url_of(f"127.0.0.1:{silent.getsockname()[1]}", self.database.host)
        self.assertEqual(self.serve(url=url).new_session(durable=True).run("incr n"), "1")

    def test_a_standby_serves_no_reads(self):
        session = self.serve().new_session(durable=True)
        session.run("set n 1")
        standby = self.enterContext(Postgres(self.database))
        standby.query("SELECT pg_wal_replay_pause()")
        session.run("incr n")
        url = url_of(standby.host, self.database.host) + "?target_session_attrs=any"
        other = self.serve(url=url).bound_to(session.id)
        self.assertEqual(other.run("set n"), "2")
        self.database.crash()
        self.assertFails("UNAVAILABLE", "the store", other.run, "set n")

    def with_synchronous_standby(self):
        standby = self.enterContext(Postgres(self.database))
        self.database.configure("synchronous_standby_names", "*")
        wait_until(lambda: self.database.query("SELECT sync_state FROM pg_stat_replication")
                   == "sync")
        return standby

    def test_histories_hold_through_a_failover(self):
        standby = self.with_synchronous_standby()
        servers = [self.serve(url=url_of(self.database.host, standby.host)) for _ in range(2)]
        names = [servers[0].new_session(durable=True).id for _ in range(3)]
        writers = Writers([(server.daemon.address, name, server is servers[0])
                           for server in servers for name in names])
        self.addCleanup(writers.stop)
        writers.await_progress(20)
        self.database.crash()
        standby.query("SELECT pg_promote()")
        writers.await_progress(20)
        writers.check(servers[1])

    def test_a_commit_that_the_standby_lacks_is_not_seen_and_takes_few_connections(self):
        standby = self.with_synchronous_standby()
        server = self.serve("--store-connections", "2", timeout="500ms")
        sessions = [server.new_session(durable=True) for _ in range(6)]
        for session in sessions:
            session.run("set n 1")
        standby.crash()
        for session in sessions:
            self.assertFails("UNAVAILABLE", "the store", session.run, "incr n")
        self.assertLessEqual(int(self.database.query(BACKENDS)), 4)
        self.assertEqual(self.database.query("SELECT max(version) FROM tcleval_sessions"), "1")
        standby.start()
        self.assertIn(persist(sessions[0].Eval, script="set n").result, ("1", "2"))


class RightsTest(PostgresTest):
    def test_missing_rights_are_not_an_outage(self):
        url = url_of(self.database.host, role="guest")
        self.assertIn("refuses the daemon's role", self.refusal(url))
        self.database.query("CREATE ROLE guest LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        self.assertIn("permission denied for schema public; grant", self.refusal(url))
        self.serve()
        self.assertIn("permission denied for table", self.refusal(url))
        self.database.query("GRANT SELECT ON ALL TABLES IN SCHEMA public TO guest")
        self.assertIn("permission denied for table", self.refusal(url))

        self.database.query("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public "
                            "TO guest")
        session = self.serve(url=url).new_session(durable=True)
        session.Eval(script="set n 1", options={"request_id": "r"})
        self.database.query("REVOKE INSERT ON tcleval_frames FROM guest")
        failure = self.assertFails("FAILED_PRECONDITION", "permission denied", session.run,
                                   "incr n")
        self.assertEqual(cause_of(failure), "store")
        self.assertEqual(session.run("set n"), "1")
        session.DeleteSession()

    def test_a_later_format_is_refused(self):
        self.serve()
        self.database.query("UPDATE tcleval_format SET version = 99")
        self.assertIn("format version 99, and this release reads up to 1",
                      self.refusal(self.database.url))

    def refusal(self, url):
        process = run_daemon("--store", url)
        self.assertEqual(process.returncode, 1, process.stderr)
        self.assertNotIn("secret-word", process.stderr)
        return process.stderr.splitlines()[-1]


class SizeTest(PostgresTest):
    def test_a_commit_of_over_a_gibibyte_is_stored(self):
        server = self.serve(timeout="20s")
        session = server.new_session(durable=True, memory_bytes=2 << 30)
        session.run("foreach name {a b c} {set $name [string repeat $name 360000000]}; list")
        server.daemon.restart()
        persist(server.GetInt, text="1")
        self.assertEqual(session.run("list [string length $a] [string index $c end]"),
                         "360000000 c")
        session.DeleteSession()
        self.assertEqual(self.database.query("SELECT count(*) FROM tcleval_frames"), "0")


if __name__ == "__main__":
    unittest.main()
