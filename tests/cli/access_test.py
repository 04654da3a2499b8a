"""The CLI's token and TLS options, against a real daemon."""

import unittest

from tests.cli.harness import CliTest
from tests.e2e.certificates import Authority
from tests.e2e.daemon import Daemon

TOKEN = "0123456789abcdef"
SUM = "--expr", "6 * 7"


class AccessTest(CliTest):
    def serve(self, *flags):
        self.daemon = self.enterContext(Daemon(*flags))
        self.environment = {"TCLEVAL_SERVER": self.daemon.address}

    def assert_served(self, *arguments, **env):
        self.assertEqual(self.output(*arguments, *SUM, env=env), "42\n")


class TokenTest(AccessTest):
    def setUp(self):
        super().setUp()
        self.serve("--token-file", self.folder / self.write("tokens", f"alice {TOKEN}"))

    def test_it_comes_from_the_environment_or_a_file_which_wins(self):
        self.assert_served(TCLEVAL_TOKEN=TOKEN)
        for encoding in "utf-8", "utf-8-sig", "utf-16":
            self.write("token", f"{TOKEN}\r\n".encode(encoding))
            self.assert_served("--token-file", "token", TCLEVAL_TOKEN_FILE="missing")
        self.assert_served(TCLEVAL_TOKEN_FILE="token", TCLEVAL_TOKEN="wrong")
        self.assertEqual(self.output("sessions", "create", "s", "--token-file=token"), "s\n")

    def test_a_missing_or_wrong_one_is_refused_but_health_answers(self):
        self.assert_fails(1, "needs a token", *SUM)
        self.assert_fails(1, "not valid", "sessions", "list", env={"TCLEVAL_TOKEN": "wrong"})
        self.assertEqual(self.output("health"), "serving\n")

    def test_a_malformed_one_is_wrong_usage_and_is_not_shown(self):
        for arguments, env, message in (
                (["--token-file", "tokens"], {}, "expected a token and nothing else"),
                (["--token-file", self.write("empty", "")], {}, "expected a token"),
                (["--token-file", "missing"], {}, '--token-file "missing": No such file'),
                (["--token-file", ""], {}, "needs a value"),
                (["--token", TOKEN], {}, "TCLEVAL_TOKEN"),
                ([f"--token={TOKEN}"], {}, "TCLEVAL_TOKEN"),
                ([], {"TCLEVAL_TOKEN": f"{TOKEN}é"}, "printable ASCII")):
            status, _, err = self.tcleval(*arguments, *SUM, env=env)
            self.assertEqual(status, 2)
            self.assertIn(message, err)
            self.assertNotIn(TOKEN, err)

    def test_it_goes_unencrypted_only_to_a_local_address_unless_allowed(self):
        # Linux routes this address to the test's own daemon.
        server = "--server", self.daemon.address.replace("127.0.0.1", "0.0.0.0")
        self.assert_fails(2, "unencrypted", *server, *SUM, env={"TCLEVAL_TOKEN": TOKEN})
        self.assert_served(*server, "--insecure", TCLEVAL_TOKEN=TOKEN)
        self.assert_served(*server, TCLEVAL_TOKEN=TOKEN, TCLEVAL_INSECURE="true")

    def test_with_no_server_options_are_refused_and_scripts_do_not_see_it(self):
        self.assert_fails(2, "needs --server", "--server", "", "--tls", *SUM)
        self.assertEqual(self.output("--server", "", "-e", "info exists env(TCLEVAL_TOKEN)",
                                     env={"TCLEVAL_TOKEN": TOKEN, "TCLEVAL_TLS": "true"}), "0\n")


class TlsTest(AccessTest):
    def setUp(self):
        super().setUp()
        self.authority = Authority(self.outside)
        self.trust = "--tls-ca", self.authority.cert

    def test_the_server_must_have_a_trusted_certificate(self):
        self.serve(*self.authority.issue_for_loopback().flags())
        self.assert_served(*self.trust)
        self.assert_served("--tls", GRPC_DEFAULT_SSL_ROOTS_FILE_PATH=self.authority.cert)
        for arguments in [], ["--tls"], ["--tls-ca", Authority(self.outside, "other").cert]:
            self.assert_fails(3, "cannot reach", *arguments, *SUM)

    def test_the_certificate_must_have_the_servers_name(self):
        self.serve(*self.authority.issue("/CN=server", "DNS:tcl.test").flags())
        self.assert_fails(3, "cannot reach", *self.trust, *SUM)
        self.assert_served(*self.trust, "--tls-server-name", "tcl.test")
        self.assertEqual(self.output("health", env={"TCLEVAL_TLS_CA": self.authority.cert,
                                                    "TCLEVAL_TLS_SERVER_NAME": "tcl.test"}),
                         "serving\n")

    def test_mutual_tls(self):
        self.serve(*self.authority.issue_for_loopback().flags(),
                   "--tls-client-ca", self.authority.cert)
        alice = self.authority.issue("/CN=alice")
        self.assert_served(*self.trust, *alice.flags())
        self.assert_served(*self.trust, TCLEVAL_TLS_CERT=alice.cert, TCLEVAL_TLS_KEY=alice.key)
        self.assert_fails(1, "needs a client certificate", *self.trust, *SUM)
        self.assert_fails(2, "need each other", "--tls-cert", alice.cert, *SUM)
        self.assert_fails(2, "expected a PEM certificate", "--tls-ca", alice.key, *SUM)
        self.assert_fails(2, "not the key", "--tls-cert", self.authority.cert,
                          "--tls-key", alice.key, *SUM)
        self.assert_fails(2, "true or false", *SUM, env={"TCLEVAL_TLS": "maybe"})


if __name__ == "__main__":
    unittest.main()
