"""Makes certificates for a test, with the openssl command."""

import pathlib
import subprocess
import tempfile
import time
from typing import NamedTuple

CURVE = "ec", "-pkeyopt", "ec_paramgen_curve:P-256"


def openssl(*arguments, stdin=None):
    return subprocess.run(["openssl", *arguments], input=stdin, capture_output=True,
                          check=True).stdout


class Pair(NamedTuple):
    cert: pathlib.Path
    key: pathlib.Path

    def flags(self):
        """The flags for this certificate and key, which the daemon and the CLI spell alike."""
        return "--tls-cert", self.cert, "--tls-key", self.key


class Authority:
    """A certificate authority that keeps its files, and those it issues, under `folder`."""

    def __init__(self, folder, name="authority"):
        self._folder = folder
        self.cert, self._key = self._new_pair()
        openssl("req", "-x509", "-newkey", *CURVE, "-noenc", "-subj", f"/CN={name}",
                "-keyout", self._key, "-out", self.cert)

    def _new_pair(self):
        folder = pathlib.Path(tempfile.mkdtemp(dir=self._folder))
        return Pair(folder / "cert.pem", folder / "key.pem")

    def issue(self, subject, alternative_names=None, days=1, key=CURVE):
        """With `days=0`, the certificate has expired by the time this returns."""
        pair = self._new_pair()
        names = ["-addext", f"subjectAltName={alternative_names}"] if alternative_names else []
        request = openssl("req", "-new", "-newkey", *key, "-noenc", "-subj", subject, *names,
                          "-keyout", pair.key)
        openssl("x509", "-req", "-CA", self.cert, "-CAkey", self._key, "-days", str(days),
                "-copy_extensions", "copy", "-out", pair.cert, stdin=request)
        if days == 0:
            time.sleep(1)
        return pair

    def issue_for_loopback(self, **options):
        return self.issue("/CN=server", "IP:127.0.0.1", **options)
