"""Creating, finding, listing, deleting and expiring sessions."""

import time
import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.service import METHODS, MIB, SLEEP, SPIN, Client, ServiceTest, seconds, wait_until


def ids_of(page):
    return [session.session_id for session in page.sessions]


class CreateTest(ServiceTest):
    def test_picked_ids_have_128_random_bits(self):
        ids = {self.server.CreateSession().session_id for _ in range(50)}
        self.assertEqual(len(ids), 50)
        for session_id in ids:
            self.assertRegex(session_id, "^[0-9a-f]{32}$")

    def test_valid_names_are_taken_as_given(self):
        for name in ("a", "0", "User_1.x-y:z@host", "n" * 128):
            self.assertEqual(self.server.CreateSession(session_id=name).session_id, name)

    def test_other_names_are_refused(self):
        for name in ("n" * 129, "n" * MIB, "a b", "a\n", "a/b", "-a", "..", "é", "a\0"):
            self.assertFails("INVALID_ARGUMENT", "bad session_id", self.server.CreateSession,
                             session_id=name)

    def test_a_taken_name_is_refused_and_its_session_unharmed(self):
        self.session.run("set a 1")
        self.assertFails("ALREADY_EXISTS", self.session.id, self.session.CreateSession)
        self.assertEqual(self.session.run("set a"), "1")

    def test_unset_limits_are_filled_in(self):
        self.assertEqual(self.session.GetSession().limits,
                         pb.Limits(time=seconds(30), memory_bytes=256 * MIB, idle=seconds(3600)))
        self.assertEqual(self.server.CreateSession(limits={"time": seconds(1.5)}).limits,
                         pb.Limits(time=seconds(1.5), memory_bytes=256 * MIB, idle=seconds(3600)))

    def test_get_session_follows_use_but_is_not_use(self):
        fresh = self.session.GetSession()
        self.assertEqual(fresh.create_time, fresh.last_used_time)
        self.assertAlmostEqual(fresh.create_time.seconds, time.time(), delta=3600)
        self.session.run("set s [string repeat x 1000000]; list")
        used = self.session.GetSession()
        self.assertFalse(used.busy)
        self.assertGreater(used.memory_used_bytes, 1_000_000)
        self.assertEqual(used.create_time, fresh.create_time)
        self.assertGreater(used.last_used_time.ToNanoseconds(), fresh.create_time.ToNanoseconds())
        self.assertEqual(self.session.GetSession(), used)

    def test_every_rpc_on_a_missing_session_is_not_found(self):
        missing = Client(self.server.channel, "missing")
        for rpc, method in METHODS.items():
            if "session_id" in method.input_type.fields_by_name and rpc != "CreateSession":
                with self.subTest(rpc):
                    self.assertFails("NOT_FOUND", '"missing"', getattr(missing, rpc))

    def test_a_session_outlives_its_connection(self):
        first = Client.connect(self.daemon.address)
        first.Eval(session_id=self.session.id, script="set a kept")
        first.channel.close()
        self.assertEqual(self.session.run("set a"), "kept")


class ListTest(ServiceTest):
    def server_with(self, names):
        server = self.own_server()
        for name in names:
            server.CreateSession(session_id=name)
        return server

    def test_no_sessions_is_one_empty_page(self):
        self.assertEqual(self.server_with("").ListSessions(), pb.ListSessionsResponse())

    def test_pages_are_in_order_and_the_last_has_no_token(self):
        server = self.server_with("dbca")
        first = server.ListSessions(page_size=2)
        second = server.ListSessions(page_size=2, page_token=first.next_page_token)
        self.assertEqual((ids_of(first), ids_of(second)), (["a", "b"], ["c", "d"]))
        self.assertEqual(second.next_page_token, "")

    def test_changes_between_pages_skip_and_repeat_nothing(self):
        server = self.server_with("bcde")
        token = server.ListSessions(page_size=2).next_page_token
        server.DeleteSession(session_id="c")
        server.CreateSession(session_id="a")
        self.assertEqual(ids_of(server.ListSessions(page_token=token)), ["d", "e"])

    def test_page_size_has_a_default_and_a_ceiling(self):
        server = self.server_with([""] * 1001)
        sizes = [len(server.ListSessions(page_size=size).sessions) for size in (0, 999, 1000, 1001)]
        self.assertEqual(sizes, [100, 999, 1000, 1000])

    def test_bad_page_size_or_token_is_invalid(self):
        self.assertFails("INVALID_ARGUMENT", "page_size", self.server.ListSessions, page_size=-1)
        for token in ("!", "abcd"):
            self.assertFails("INVALID_ARGUMENT", "page_token", self.server.ListSessions,
                             page_token=token)


class DeleteTest(ServiceTest):
    def test_the_name_is_free_and_the_state_is_gone(self):
        self.session.run("set a 1")
        self.session.DeleteSession()
        self.assertFails("NOT_FOUND", self.session.id, self.session.DeleteSession)
        self.session.CreateSession()
        self.assertEqual(self.session.run("info exists a"), "0")

    def test_it_stops_the_running_call_and_answers_the_queued(self):
        for script in (SPIN, SLEEP):
            session = self.server.new_session()
            running = session.occupy(script)
            queued = [session.start("Eval", script="list") for _ in range(5)]
            session.DeleteSession()
            self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
            for call in queued:
                self.assertFails("NOT_FOUND", session.id, call.result)

    def test_racing_deletes_and_calls_are_all_answered(self):
        for _ in range(100):
            session = self.server.new_session()
            calls = [session.start("Eval", script=script) for script in ("list", SPIN, SLEEP)]
            deletes = [session.start("DeleteSession") for _ in range(2)]
            self.assertCountEqual([call.code().name for call in deletes], ["OK", "NOT_FOUND"])
            for call in calls:
                self.assertIn(call.code().name, ("OK", "NOT_FOUND"))


class ExpiryTest(ServiceTest):
    def wait_for_expiry(self, session):
        wait_until(lambda: session.start("GetSession").code().name == "NOT_FOUND")

    def test_an_idle_session_expires_even_if_watched_and_others_stay(self):
        self.wait_for_expiry(self.server.new_session(idle=seconds(0.05)))
        self.assertEqual(self.session.run("list here"), "here")

    def test_a_busy_session_expires_only_after_its_call(self):
        session = self.server.new_session(idle=seconds(1))
        running = session.occupy(SLEEP)
        self.wait_for_expiry(self.server.new_session(idle=seconds(1.2)))
        self.assertTrue(session.Interrupt().was_running)
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        self.wait_for_expiry(session)

    def test_use_postpones_expiry(self):
        session = self.server.new_session(idle=seconds(2))
        unused = self.server.new_session(idle=seconds(2.2))
        while unused.start("GetSession").code().name == "OK":
            session.run("after 20")
        self.assertEqual(session.run("list here"), "here")

    def test_expiry_makes_room(self):
        server = self.own_server("--max-sessions", "1", "--idle-limit", "50ms")
        self.wait_for_expiry(server.new_session())
        self.assertEqual(server.CreateSession().limits.idle, seconds(0.05))


if __name__ == "__main__":
    unittest.main()
