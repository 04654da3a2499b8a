"""Each caller has its own sessions, and its own quotas."""

import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.callers import CallersTest
from tests.e2e.service import METHODS, MIB, SLEEP, seconds, wait_until

FULL = "RESOURCE_EXHAUSTED"


def names(page):
    return [session.session_id for session in page.sessions]


class OwnershipTest(CallersTest):
    def test_anothers_session_is_not_found_by_any_rpc(self):
        alice, bob = self.serve_alice_and_bob()
        session = alice.new_session()
        running = session.occupy(SLEEP)
        for rpc, method in METHODS.items():
            if rpc != "CreateSession" and "session_id" in method.input_type.fields_by_name:
                self.assertFails("NOT_FOUND", "it was never made", getattr(bob, rpc),
                                 session_id=session.id)
        self.assertFails("NOT_FOUND", "it was never made", self.attach, client=bob,
                         session_id=session.id)
        self.assertTrue(session.Interrupt().was_running)
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)

    def test_two_callers_may_use_one_name(self):
        alice, bob = self.serve_alice_and_bob()
        for client, value in (alice, "hers"), (bob, "his"):
            client.CreateSession(session_id="s")
            client.Eval(session_id="s", script=f"set a {value}")
        self.assertFails("ALREADY_EXISTS", "", bob.CreateSession, session_id="s")
        bob.DeleteSession(session_id="s")
        self.assertAnswer(alice.Eval(session_id="s", script="set a"), 0, "hers")

    def test_every_page_lists_only_the_callers_own(self):
        alice, bob = self.serve_alice_and_bob()
        for client, name in (alice, "a"), (bob, "b"), (alice, "c"), (bob, "d"):
            client.CreateSession(session_id=name)
        self.assertEqual(names(bob.ListSessions()), ["b", "d"])
        first = alice.ListSessions(page_size=1)
        last = alice.ListSessions(page_size=1, page_token=first.next_page_token)
        self.assertEqual((names(first), names(last), last.next_page_token), (["a"], ["c"], ""))
        self.assertEqual(names(bob.ListSessions(page_token=first.next_page_token)), ["b", "d"])

    def test_expiry_spares_anothers_session_of_that_name(self):
        alice, bob = self.serve_alice_and_bob()
        alice.CreateSession(session_id="s")
        bob.CreateSession(session_id="s", limits={"idle": seconds(0.01)})
        wait_until(lambda: "session expired caller=bob session=s" in self.daemon.log())
        self.assertEqual((names(alice.ListSessions()), names(bob.ListSessions())), (["s"], []))


class QuotaTest(CallersTest):
    def test_sessions(self):
        alice, bob = self.serve_alice_and_bob("--max-sessions-per-caller", "2")
        first = alice.new_session()
        self.assertFails("ALREADY_EXISTS", "", alice.CreateSession, session_id=first.id)
        alice.new_session()
        self.assertFails(FULL, "quota of 2 sessions (--max-sessions-per-caller)", alice.new_session)
        self.assertServed(alice)
        self.assertServed(bob.new_session())
        first.DeleteSession()
        alice.new_session()
        self.assertFails(FULL, "quota", alice.new_session)

    def test_memory(self):
        alice, bob = self.serve_alice_and_bob("--max-memory-per-caller", "8MiB")
        first = alice.new_session(memory_bytes=5 * MIB)
        self.assertFails(FULL, "the 3MiB left of the caller's quota of 8MiB",
                         alice.new_session, memory_bytes=3 * MIB + 1)
        second = alice.new_session(memory_bytes=3 * MIB)
        self.assertStopped(second.Eval(script=f"string repeat x {4 * MIB}"), pb.STOP_MEMORY_LIMIT)
        self.assertFails(FULL, "--max-memory-per-caller", alice.new_session, memory_bytes=1)
        self.assertServed(bob.new_session())
        first.DeleteSession()
        self.assertServed(alice.new_session(memory_bytes=5 * MIB))

    def test_expiry_gives_both_back(self):
        alice, _ = self.serve_alice_and_bob("--max-sessions-per-caller", "1",
                                            "--max-memory-per-caller", "8MiB")
        alice.new_session(idle=seconds(0.01))
        wait_until(lambda: not alice.ListSessions().sessions)
        self.assertServed(alice.new_session())

    def test_a_call_with_no_session_holds_memory_until_it_ends(self):
        work = self.folder / "work"
        work.mkdir()
        alice, bob = self.serve_alice_and_bob("--max-memory-per-caller", "8MiB",
                                              "--mount", f"{work}:rw")
        self.assertFails("INVALID_ARGUMENT", "time_limit", alice.Eval,
                         options={"time_limit": seconds(3600)})
        self.assertServed(alice)
        running = alice.start("Call", words=["apply", f"path {{file mkdir $path; {SLEEP}}}",
                                             f"{work}/started"])
        wait_until((work / "started").exists)
        self.assertRefused(alice, FULL, "--max-memory-per-caller")
        self.assertFails(FULL, "--max-memory-per-caller", alice.new_session)
        self.assertServed(bob)
        running.cancel()
        wait_until(lambda: "status=CANCELLED" in self.daemon.log())
        self.assertServed(alice.new_session())

    def test_with_no_authentication_all_clients_are_one_caller(self):
        self.serve("--max-sessions-per-caller", "1")
        self.connect().new_session()
        self.assertFails(FULL, "quota", self.connect().new_session)


if __name__ == "__main__":
    unittest.main()
