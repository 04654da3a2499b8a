"""Starts a real tclevald for a test, and stops it."""

import os
import re
import subprocess
import tempfile
import urllib.request
from typing import Any, Mapping, Optional

# Bazel runs a test in a folder that holds its data at these paths.
TCLEVALD = os.path.abspath("server/tclevald")
READY = "listening on "

SANITIZED = "SANITIZED" in os.environ
SANITIZER_SETTINGS = {name: value for name, value in os.environ.items()
                      if name.endswith("SAN_OPTIONS")}


class Daemon:
    """A running daemon, on a free loopback port unless told otherwise.

    with Daemon("--time-limit", "1s") as daemon:
        connect(daemon.address)
    """

    def __init__(self, *flags: str,
                 env: Optional[Mapping[str, str]] = None, **options: Any) -> None:
        self._log = tempfile.NamedTemporaryFile()
        self._state = tempfile.TemporaryDirectory()
        self.store_path = os.path.join(self._state.name, "tcleval", "sessions.db")
        self._flags = flags
        self._env = {"TCLEVALD_LISTEN": "127.0.0.1:0", "XDG_STATE_HOME": self._state.name,
                     **SANITIZER_SETTINGS, **(env or {})}
        self._options = options
        self._start()

    def _start(self) -> None:
        self.process = subprocess.Popen(
            [TCLEVALD, *self._flags], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=self._log, text=True, env=self._env, **self._options)
        assert self.process.stdout is not None
        with self.process.stdout as stdout:
            line = stdout.readline()
        if not line.startswith(READY):
            self.stop()
            raise RuntimeError(f"tclevald did not start: {self.log()}")
        self.address = line[len(READY):].strip()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def restart(self) -> None:
        """Kills the daemon, if it runs, and starts another with the same address and store."""
        self.kill()
        self._env["TCLEVALD_LISTEN"] = self.address
        self._start()

    def log(self) -> str:
        """All that the daemon has written to stderr."""
        with open(self._log.name, encoding="utf-8") as log:
            return log.read()

    def metrics(self) -> dict[str, float]:
        """Returns each sample by its name and labels. The daemon needs --metrics-listen."""
        address = re.findall(r" metrics address=(\S+)", self.log())[-1]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{address}/metrics") as page:
            lines = page.read().decode().splitlines()
        samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name: float(value) for name, value in samples}

    def stop(self) -> int:
        """Sends SIGTERM, waits, and returns the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(timeout=60)
        except subprocess.TimeoutExpired:
            self.process.kill()
            raise

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *exception: object) -> None:
        with self._log, self._state:
            if (status := self.stop()) != 0:
                raise RuntimeError(f"tclevald exited with {status}: {self.log()}")
