"""Daemons that share PostgreSQL, alone and behind HAProxy."""

import contextlib
import re
import signal
import subprocess
import time
import unittest

from tests.e2e.cluster import Postgres, Proxy
from tests.e2e.daemon import Daemon
from tests.e2e.history import Writers, persist
from tests.e2e.http2 import DATA, RawConnection, prefix
from tests.e2e.service import (MIB, SERVING, SLEEP, TIMEOUT, Client, ServiceTest, check_health, pb,
                               wait_until)


class ClusterTest(ServiceTest):
    @classmethod
    def setUpClass(cls):
        pass

    def setUp(self):
        self.database = self.enterContext(Postgres())
        self.daemons = [self.enterContext(Daemon(
            "--store", self.database.url, "--store-timeout", "2s", "--log-level", "debug",
            "--drain-timeout", "60s", "--metrics-listen", "127.0.0.1:0"))
            for _ in range(3)]
        self.servers = [self.connect(daemon.address) for daemon in self.daemons]

    def connect(self, address):
        client = Client.connect(address)
        self.addCleanup(client.channel.close)
        return client

    def shared_session(self):
        name = self.servers[0].new_session(durable=True).id
        return [server.bound_to(name) for server in self.servers]

    def total(self, metric):
        return sum(daemon.metrics()[metric] for daemon in self.daemons)

    def start_counter(self, proxy):
        """The program increments a variable through the C++ library, and checks each answer."""
        return self.enterContext(subprocess.Popen(
            ["tests/e2e/counter", proxy.address, "library"], stdin=subprocess.PIPE,
            stdout=subprocess.PIPE))

    def check_counter(self, counter):
        count = counter.communicate(timeout=TIMEOUT)[0].decode().strip()
        self.assertEqual(counter.returncode, 0)
        for server in self.servers:
            self.assertEqual(persist(server.bound_to("library").Eval, script="set n").result, count)

    def test_each_daemon_sees_what_another_answered(self):
        a, b, c = self.shared_session()
        self.assertEqual([each.run("incr n") for each in (a, b, c, a)], list("1234"))
        first = b.Eval(script="incr n", options={"request_id": "r"})
        self.assertEqual(c.Eval(script="incr n", options={"request_id": "r"}), first)
        self.assertEqual(self.servers[2].bound_to(a.fork(durable=True).id).run("set n"), "5")
        self.assertFails("ALREADY_EXISTS", a.id, b.CreateSession)

        a.DeleteSession()
        self.assertFails("NOT_FOUND", a.id, b.run, "set n")
        self.assertFails("NOT_FOUND", a.id, c.GetSession)
        a.CreateSession(durable=True)
        self.assertEqual([each.run("info exists n") for each in (b, c)], ["0", "0"])
        a.DeleteSession()
        a.CreateSession(durable=True, limits={"memory_bytes": MIB})
        self.assertIn("may hold 1048576", persist(c.Eval, script="string repeat x 2000000").result)

    def test_an_ordinary_session_is_known_only_to_its_daemon(self):
        session = self.servers[0].new_session()
        self.assertFails("NOT_FOUND", session.id, self.servers[1].bound_to(session.id).run, "")
        self.assertEqual([server.names() for server in self.servers], [[session.id], [], []])

    def test_a_step_with_a_version_conflict_has_no_effect(self):
        a, b, _ = self.shared_session()
        stream = self.attach("ask", client=a)
        stream.step("lappend log a; ask")
        stream.call()
        b.run("lappend log b")
        stream.answer()
        self.assertEqual(stream.status(), "ABORTED")
        self.assertEqual(a.run("set log"), "b")

    def test_writers_on_all_daemons_at_once_lose_nothing(self):
        name = self.shared_session()[0].id
        writers = Writers([(daemon.address, name, retries)
                           for daemon in self.daemons for retries in (True, False)])
        self.addCleanup(writers.stop)
        writers.await_progress(30)
        writers.check(self.servers[0])

    def test_a_lost_or_frozen_database_is_a_clear_error(self):
        session = self.shared_session()[0]
        ordinary = self.servers[0].new_session()
        session.run("set n 1")
        self.database.send_to_all(signal.SIGSTOP)
        self.assertFails("UNAVAILABLE", "does not answer", session.run, "incr n")
        self.database.send_to_all(signal.SIGCONT)
        running = session.occupy("incr n; after 1000")
        time.sleep(0.3)
        self.database.crash()
        self.assertFails("UNAVAILABLE", "the store", running.result)
        self.assertFails("UNAVAILABLE", "cannot be reached", session.run, "set n")
        self.assertEqual(ordinary.run("expr 42"), "42")
        self.assertEqual(check_health(self.servers[0]), SERVING)
        self.assertFails("UNAVAILABLE", "the store", self.servers[0].ListSessions)
        self.assertFails("UNAVAILABLE", "the store", self.servers[0].CreateSession, session_id="s")
        with Daemon("--store", self.database.url) as late:
            self.database.start()
            self.assertEqual(self.connect(late.address).bound_to(session.id).run("set n"), "1")
            self.assertNotIn("secret-word", late.log() + self.daemons[0].log())
        self.assertEqual(session.run("incr n"), "2")

    def test_the_proxy_keeps_each_session_on_one_daemon(self):
        proxy = self.enterContext(Proxy(self.daemons))
        for _ in range(2):
            answers = [subprocess.check_output(
                ["client/tcleval", "--server", proxy.address, "--session", f"s{i}", "-e", "incr n"],
                stdin=subprocess.DEVNULL, timeout=TIMEOUT) for i in range(12)]
        self.assertEqual(answers, [b"2\n"] * 12)
        homes = [set(re.findall(r"session=(s\d+)", daemon.log())) for daemon in self.daemons]
        self.assertEqual(sum(map(len, homes)), 12)
        self.assertLess(max(map(len, homes)), 12)

    def test_a_draining_daemon_gets_no_new_calls_and_finishes_its_own(self):
        proxy = self.connect(self.enterContext(Proxy(self.daemons)).address)
        proxy.CreateSession(session_id="s", durable=True)
        session = Client(proxy.channel, "s", [("tcleval-session", "s")])
        session.run("set n 1")
        [home] = [daemon for daemon in self.daemons if "rpc=Eval" in daemon.log()]
        # An open step keeps the daemon draining for as long as the test needs.
        stream = self.attach("ask", client=Client(proxy.channel, None, session.headers))
        stream.step("ask")
        stream.call()
        home.process.terminate()
        wait_until(lambda: " draining " in home.log())
        self.assertEqual(persist(session.Eval, script="incr n").result, "2")
        # Wait for more checks than it would take to mark the daemon down.
        checks = home.log().count("rpc=Watch")
        wait_until(lambda: home.log().count("rpc=Watch") > checks + 4)
        self.assertEqual(session.run("incr n"), "3")
        stream.answer("whole")
        self.assertAnswer(stream.response(), 0, "whole")

    def test_a_rolling_restart_under_load_fails_no_retried_call(self):
        proxy = self.enterContext(Proxy(self.daemons))
        names = [f"s{i}" for i in range(9)]
        for name in *names, "library":
            self.servers[0].CreateSession(session_id=name, durable=True)
        writers = Writers([(proxy.address, name, True) for name in names])
        self.addCleanup(writers.stop)
        counter = self.start_counter(proxy)
        for daemon in self.daemons:
            writers.await_progress()
            self.assertEqual(daemon.stop(), 0)
            daemon.restart()
            served = daemon.log().count("rpc=Eval")
            wait_until(lambda: daemon.log().count("rpc=Eval") > served)
        self.check_counter(counter)
        writers.check(self.servers[0])

    def test_one_connection_to_the_proxy_carries_many_calls(self):
        proxy = self.connect(self.enterContext(Proxy(self.daemons)).address)
        calls = [proxy.start("Eval", script=SLEEP) for _ in range(500)]
        wait_until(lambda: self.total("tcleval_pending_calls") == len(calls))
        for call in calls:
            call.cancel()

    def test_the_proxy_drops_a_client_whose_machine_has_gone(self):
        proxy = self.enterContext(Proxy(self.daemons))
        with contextlib.closing(RawConnection(proxy.address)) as client:
            request = pb.AttachRequest(open={}).SerializeToString()
            client.call("/tcleval.v1.EvalService/Attach", prefix(len(request)) + request)
            client.read_until(DATA)
            self.assertEqual(self.total("tcleval_streams"), 1)
            client.go_silent()
            wait_until(lambda: self.total("tcleval_streams") == 0)

    def test_the_proxy_does_not_size_itself_from_the_limit_on_files(self):
        self.assertIn("\nMaxconn: 2000\n", self.enterContext(Proxy(self.daemons)).info())

    def test_the_proxy_passes_on_the_refusal_of_an_oversized_request(self):
        proxy = self.connect(self.enterContext(Proxy(self.daemons)).address)
        stream = self.attach(client=proxy)
        for _ in range(6):
            self.assertFails("RESOURCE_EXHAUSTED", "--max-request-bytes", proxy.Eval,
                             script="#" * 20 * MIB)
        self.assertAnswer(stream.run("expr 42"), 0, "42")

    def test_histories_hold_through_a_kill_a_freeze_and_a_database_restart(self):
        proxy = self.enterContext(Proxy(self.daemons))
        names = [f"s{i}" for i in range(9)]
        for name in *names, "library":
            self.servers[0].CreateSession(session_id=name, durable=True)
        writers = Writers([(proxy.address, name, True) for name in names] +
                          [(proxy.address, name, False) for name in names[:3]])
        self.addCleanup(writers.stop)
        counter = self.start_counter(proxy)
        writers.await_progress()

        for daemon in self.daemons[0], self.daemons[2]:
            daemon.kill()
            writers.await_progress()
            daemon.restart()
            served = daemon.log().count("rpc=Eval")
            wait_until(lambda: daemon.log().count("rpc=Eval") > served)

        frozen = self.daemons[1].process
        frozen.send_signal(signal.SIGSTOP)
        try:
            writers.await_progress()
        finally:
            frozen.send_signal(signal.SIGCONT)
        served = self.daemons[1].log().count("rpc=Eval")
        wait_until(lambda: self.daemons[1].log().count("rpc=Eval") > served + 20)

        self.database.crash()
        self.database.start()
        writers.await_progress()

        self.check_counter(counter)
        for server in self.servers:
            writers.check(server)


if __name__ == "__main__":
    unittest.main()
