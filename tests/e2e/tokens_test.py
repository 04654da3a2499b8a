"""Bearer tokens: who gets in, the file, and reloading it."""

import os
import unittest

from tests.e2e.callers import ALICE, BOB, TOKENS, CallersTest, bearer
from tests.e2e.service import METHODS, SERVING, STREAMS, TIMEOUT, check_health, run_daemon

CAROL = "carol-0123456789abcdef"


class TokenTest(CallersTest):
    def test_every_rpc_needs_a_token(self):
        self.serve_alice_and_bob()
        stranger = self.connect()
        for rpc in METHODS:
            self.assertFails("UNAUTHENTICATED", "needs a token", getattr(stranger, rpc))
        for rpc in STREAMS:
            call = stranger.channel.stream_stream(f"/tcleval.v1.EvalService/{rpc}")(iter([b""]))
            self.assertFails("UNAUTHENTICATED", "needs a token", next, call)

    def test_only_the_exact_token_works(self):
        alice, _ = self.serve_alice_and_bob()
        self.assertServed(alice)
        self.assertServed(self.connect([("authorization", f"bearer  {ALICE}")]))
        for token in ALICE[:-1], ALICE + "0", ALICE.upper(), "alice":
            self.assertRefused(self.connect(bearer(token)), "UNAUTHENTICATED", "not valid")
        for headers in ([("authorization", ALICE)], [("authorization", f"Basic {ALICE}")],
                        bearer(""), bearer(ALICE) + bearer(BOB)):
            self.assertRefused(self.connect(headers), "UNAUTHENTICATED")

    def test_health_needs_none(self):
        self.serve_alice_and_bob()
        probe = self.connect()
        self.assertEqual(check_health(probe), SERVING)
        watch = probe.channel.unary_stream("/grpc.health.v1.Health/Watch")(b"", TIMEOUT)
        self.assertEqual(next(watch), SERVING)

    def test_the_log_names_the_caller_and_never_a_token(self):
        alice, _ = self.serve_alice_and_bob("--log-scripts")
        alice.CreateSession(session_id="s")
        self.assertRefused(self.connect(bearer(CAROL)), "UNAUTHENTICATED")
        self.token_file.write_text(f"{BOB} bob\n")
        self.reload("reload failed")
        log = self.daemon.log()
        self.assertIn("call rpc=CreateSession caller=alice session=s status=OK", log)
        self.assertIn("call rpc=Eval status=UNAUTHENTICATED", log)
        self.assertNotIn("0123456789abcdef", log)

    def test_a_reload_adds_and_revokes_on_open_connections_and_keeps_sessions(self):
        alice, bob = self.serve_alice_and_bob()
        session = alice.new_session()
        session.run("set a kept")
        stream = self.attach(client=bob)
        self.token_file.write_text(f"alice {ALICE}\nalice {CAROL}\n")
        self.reload("reloaded what=tokens")
        self.assertFails("UNAUTHENTICATED", "", stream.run, "list")
        self.assertRefused(bob, "UNAUTHENTICATED")
        for client in alice, self.connect(bearer(CAROL)):
            self.assertAnswer(client.Eval(session_id=session.id, script="set a"), 0, "kept")
        self.token_file.write_text("# Nobody.\n")
        self.reload("reloaded what=tokens")
        self.assertRefused(alice, "UNAUTHENTICATED")

    def test_a_failed_reload_keeps_the_old_tokens_and_says_why(self):
        alice, _ = self.serve_alice_and_bob()
        self.token_file.write_text(f"carol {CAROL}\ndave\n")
        self.reload("line 2: expected a name and a token")
        self.token_file.unlink()
        self.reload("No such file")
        os.mkfifo(self.token_file)
        self.reload("not a regular file")
        self.assertServed(alice)
        self.assertRefused(self.connect(bearer(CAROL)), "UNAUTHENTICATED")


class TokenFileTest(CallersTest):
    def test_it_is_read_as_editors_save_it(self):
        self.serve_alice_and_bob()
        text = f"zoë\t{ALICE}  # Until May.\n\n# The last line has no end.\n  bob {BOB}"
        for encoding, line_end in (("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"),
                                   ("cp1252", "\r")):
            self.token_file.write_bytes(text.replace("\n", line_end).encode(encoding))
            self.reload("reloaded what=tokens")
            self.assertServed(self.connect(bearer(ALICE)))
            self.assertServed(self.connect(bearer(BOB)))
        self.assertEqual(self.daemon.log().count('caller="zoë"'), 4)

    def test_names_and_tokens_may_reach_their_limits(self):
        self.token_file.write_text(f"{'n' * 128} {'t' * 16}\nn {'t' * 4096}\n")
        self.serve(env={"TCLEVALD_TOKEN_FILE": str(self.token_file)})
        self.assertRefused(self.connect(), "UNAUTHENTICATED")
        for length in 16, 4096:
            self.assertServed(self.connect(bearer("t" * length)))

    def test_a_bad_one_stops_the_start_and_is_not_shown(self):
        for text, message in (("\n", "it is empty"),
                              (ALICE, "line 1: expected a name and a token"),
                              (f"#\r\nalice smith {ALICE}", "line 2: expected a name and a token"),
                              (f"alice “{ALICE}”", "line 1: a token has only ASCII"),
                              (f"alice {'t' * 15}", "line 1: a token has 16 to 4096"),
                              (f"alice {'t' * 4097}", "line 1: a token has 16 to 4096"),
                              (f"{'n' * 129} {ALICE}", "line 1: a name has at most 128"),
                              (f"{TOKENS}carol {ALICE}", "line 3: the token is also on line 1"),
                              ("#" * (4 << 20) + "\n", "it is larger than 4MiB")):
            self.token_file.write_bytes(text.encode())
            process = run_daemon("--token-file", self.token_file)
            self.assertRefusal(process, 2, f'--token-file "{self.token_file}": {message}')
            self.assertNotIn(ALICE, process.stderr)

    def test_it_may_not_lie_in_a_mount(self):
        self.assertRefusal(run_daemon("--token-file", self.token_file, "--mount", self.folder),
                           2, "scripts could reach it")
        link = self.folder / "tok" / "link"
        link.parent.mkdir()
        link.symlink_to(self.token_file)
        self.assertRefusal(run_daemon("--token-file", link, "--mount", f"{link.parent}:rw"),
                           2, "scripts could reach it")
        self.assertServed(self.serve_alice_and_bob("--mount", f"{link.parent}:rw")[0])


if __name__ == "__main__":
    unittest.main()
