"""TLS and mutual TLS, and reloading their files."""

import shutil
import unittest

from tests.e2e.callers import ALICE, CallersTest, bearer
from tests.e2e.certificates import Authority, Pair, openssl
from tests.e2e.service import SERVING, check_health, run_daemon


class CertificatesTest(CallersTest):
    def setUp(self):
        super().setUp()
        self.authority = Authority(self.folder)
        self.own = self.authority.issue_for_loopback()


class TlsTest(CertificatesTest):
    def test_it_serves_only_clients_that_use_tls_and_trust_it(self):
        self.serve(*self.own.flags())
        self.assertServed(self.connect(trust=self.authority))
        self.assertRefused(self.connect(), "UNAVAILABLE")
        self.assertRefused(self.connect(trust=Authority(self.folder, "other")), "UNAVAILABLE")

    def test_it_carries_tokens(self):
        self.serve(*self.own.flags(), "--token-file", self.token_file)
        self.assertServed(self.connect(bearer(ALICE), self.authority))
        self.assertRefused(self.connect(trust=self.authority), "UNAUTHENTICATED")

    def test_one_file_saved_on_windows_may_hold_an_rsa_key_and_a_chain(self):
        pair = self.authority.issue_for_loopback(key=["rsa:2048"])
        text = pair.cert.read_text() + self.authority.cert.read_text() + pair.key.read_text()
        both = self.folder / "both.pem"
        both.write_text(text, encoding="utf-8-sig", newline="\r\n")
        self.serve(*Pair(both, both).flags())
        self.assertServed(self.connect(trust=self.authority))

    def test_a_reload_changes_the_certificate_and_keeps_connections(self):
        self.serve(*self.own.flags())
        session = self.connect(trust=self.authority).new_session()
        successor = Authority(self.folder, "successor")
        for new, old in zip(successor.issue_for_loopback(), self.own):
            shutil.copy(new, old)
        self.assertServed(self.connect(trust=self.authority))
        self.reload("reloaded what=certificates")
        self.assertServed(self.connect(trust=successor))
        self.assertRefused(self.connect(trust=self.authority), "UNAVAILABLE")
        self.assertServed(session)

    def test_a_failed_reload_keeps_the_certificate_and_still_revokes_tokens(self):
        self.serve(*self.own.flags(), "--token-file", self.token_file)
        shutil.copy(Authority(self.folder, "other").issue_for_loopback().cert, self.own.cert)
        self.token_file.write_text("# Nobody.\n")
        self.reload("it is not the key of the first certificate")
        client = self.connect(bearer(ALICE), self.authority)
        self.assertEqual(check_health(client), SERVING)
        self.assertRefused(client, "UNAUTHENTICATED")

    def test_a_bad_file_stops_the_start(self):
        cert, key = self.own
        locked, cut = self.folder / "locked.pem", self.folder / "cut.pem"
        openssl("pkey", "-in", key, "-aes128", "-passout", "pass:secret", "-out", locked)
        cut.write_text(cert.read_text() + cert.read_text()[:200])
        for pair, message in (
                (Pair(self.folder / "none", key), "No such file"),
                (Pair(key, cert), f'--tls-cert "{key}": expected a PEM certificate'),
                (Pair(cut, key), "certificate 2 is damaged"),
                (Pair(cert, cert), f'--tls-key "{cert}": expected a PEM private key'),
                (Pair(cert, locked), "with no passphrase"),
                (Pair(self.authority.cert, key), "it is not the key of the first certificate"),
                (self.authority.issue_for_loopback(days=0), "has expired"),
                (self.authority.issue_for_loopback(key=["rsa:512"]), "key too small")):
            self.assertRefusal(run_daemon(*pair.flags()), 2, message)
        self.assertRefusal(run_daemon(*self.own.flags(), "--tls-client-ca", key), 2,
                           f'--tls-client-ca "{key}": expected a PEM certificate')

    def test_scripts_may_not_read_the_key_or_write_a_certificate(self):
        flags = *self.own.flags(), "--tls-client-ca", self.authority.cert, "--mount"
        for mount in self.own.key.parent, f"{self.authority.cert.parent}:rw":
            self.assertRefusal(run_daemon(*flags, mount), 2, "scripts could reach it")
        self.serve(*flags, self.authority.cert.parent)
        self.assertEqual(check_health(self.connect(trust=self.authority)), SERVING)


class MutualTlsTest(CertificatesTest):
    def serve(self, *flags):
        self.clients = Authority(self.folder, "clients")
        super().serve(*self.own.flags(), "--tls-client-ca", self.clients.cert, *flags)

    def connect_as(self, pair, headers=()):
        return self.connect(headers, self.authority, pair)

    def test_with_no_certificate_only_health_answers(self):
        self.serve()
        probe = self.connect_as(None)
        self.assertEqual(check_health(probe), SERVING)
        self.assertRefused(probe, "UNAUTHENTICATED", "needs a client certificate")

    def test_a_foreign_or_expired_certificate_fails_the_handshake(self):
        self.serve()
        for pair in (self.authority.issue("/CN=alice"), self.clients.issue("/CN=alice", days=0),
                     Authority(self.folder, "clients").issue("/CN=alice")):
            self.assertRefused(self.connect_as(pair), "UNAVAILABLE")
        self.assertServed(self.connect_as(self.clients.issue("/CN=alice")))

    def test_the_caller_is_the_name_in_the_certificate(self):
        self.serve()
        for names, caller in (("DNS:a.test,URI:spiffe://test/a", "spiffe://test/a"),
                              ("email:a@a.test,DNS:a.test,DNS:b.test", "a.test"),
                              ("email:a@a.test", "a@a.test"), ("RID:1.2.3", "common")):
            self.assertServed(self.connect_as(self.clients.issue("/CN=common", names)))
            self.assertIn(f"rpc=Eval caller={caller} ", self.daemon.log())
        self.assertRefused(self.connect_as(self.clients.issue("/O=nameless")), "UNAUTHENTICATED",
                           "has no URI")

    def test_sessions_go_with_the_name_and_not_the_key(self):
        self.serve()
        alice, renewed, bob = (self.connect_as(self.clients.issue(f"/CN={name}"))
                               for name in ("alice", "alice", "bob"))
        alice.CreateSession(session_id="s")
        self.assertEqual(renewed.GetSession(session_id="s").session_id, "s")
        self.assertFails("NOT_FOUND", "no session", bob.GetSession, session_id="s")

    def test_with_tokens_too_both_are_needed_and_the_token_names_the_caller(self):
        self.serve("--token-file", self.token_file)
        proxy = self.clients.issue("/CN=proxy")
        self.assertRefused(self.connect_as(proxy), "UNAUTHENTICATED", "token")
        self.assertRefused(self.connect_as(None, bearer(ALICE)), "UNAUTHENTICATED", "certificate")
        self.assertServed(self.connect_as(proxy, bearer(ALICE)))
        self.assertIn("rpc=Eval caller=alice status=OK", self.daemon.log())

    def test_a_reload_changes_the_authorities(self):
        self.serve()
        successor = Authority(self.folder, "successor")
        old, new = self.clients.issue("/CN=alice"), successor.issue("/CN=alice")
        self.assertRefused(self.connect_as(new), "UNAVAILABLE")
        shutil.copy(successor.cert, self.clients.cert)
        self.reload("reloaded what=certificates")
        self.assertServed(self.connect_as(new))
        self.assertRefused(self.connect_as(old), "UNAVAILABLE")


if __name__ == "__main__":
    unittest.main()
