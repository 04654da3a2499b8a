"""A base class for tests of a daemon that authenticates its callers."""

import pathlib
import signal
import tempfile

import grpc

from tests.e2e.daemon import Daemon
from tests.e2e.service import Client, ServiceTest, wait_until

ALICE = "alice-0123456789abcdef"
BOB = "bob-0123456789abcdef=="
TOKENS = f"alice {ALICE}\nbob {BOB}\n"

# Each channel makes a connection, and so a handshake, of its own.
CHANNEL_OPTIONS = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]


def bearer(token):
    return [("authorization", f"Bearer {token}")]


class CallersTest(ServiceTest):
    """Each test starts its own daemon, with `serve`."""

    @classmethod
    def setUpClass(cls):
        pass

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.token_file = self.folder / "tokens"
        self.token_file.write_text(TOKENS)

    def serve(self, *flags, **options):
        self.daemon = self.enterContext(Daemon("--log-level", "debug", *flags, **options))

    def serve_alice_and_bob(self, *flags):
        self.serve("--token-file", self.token_file, *flags)
        return self.connect(bearer(ALICE)), self.connect(bearer(BOB))

    def connect(self, headers=(), trust=None, pair=None):
        """A client, which uses TLS if it has an authority to `trust`."""
        if trust is None:
            channel = grpc.insecure_channel(self.daemon.address, CHANNEL_OPTIONS)
        else:
            own = (pair.key.read_bytes(), pair.cert.read_bytes()) if pair else ()
            credentials = grpc.ssl_channel_credentials(trust.cert.read_bytes(), *own)
            channel = grpc.secure_channel(self.daemon.address, credentials, CHANNEL_OPTIONS)
        self.addCleanup(channel.close)
        return Client(channel, headers=headers)

    def reload(self, expected):
        """Sends SIGHUP, and waits for a new log line that has `expected`."""
        before = self.daemon.log().count(expected)
        self.daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: self.daemon.log().count(expected) > before)

    def assertServed(self, client):
        self.assertEqual(client.run("expr {6 * 7}"), "42")

    def assertRefused(self, client, status, message=""):
        self.assertFails(status, message, client.Eval, script="list")
