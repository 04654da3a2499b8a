"""Runs the real tcleval for a test, in a folder of its own."""

import os
import pathlib
import subprocess
import tempfile
import time
import unittest

TCLEVAL = os.path.abspath("client/tcleval")
TIMEOUT = 120  # Seconds. Only a test that fails waits so long.


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the condition never came true")
        time.sleep(0.01)


class CliTest(unittest.TestCase):
    # The environment of each tcleval. A subclass names its server here.
    environment = {}

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.outside = pathlib.Path(scratch.name).resolve()
        self.folder = self.outside / "work"
        self.folder.mkdir()

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def start(self, *arguments, env=None, program=TCLEVAL, **options):
        for stream in "stdin", "stdout", "stderr":
            options.setdefault(stream, subprocess.PIPE)
        process = subprocess.Popen([program, *arguments], cwd=self.folder,
                                   env={**self.environment, **(env or {})}, **options)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, stdin=None):
        """Waits for the process, and returns its exit status, stdout and stderr."""
        out, err = process.communicate(stdin, timeout=TIMEOUT)
        return process.returncode, (out or b"").decode(), err.decode()

    def tcleval(self, *arguments, stdin=b"", **options):
        return self.finish(self.start(*arguments, **options), stdin)

    def output(self, *arguments, **options):
        """The stdout of a run that must succeed without complaint."""
        status, out, err = self.tcleval(*arguments, **options)
        self.assertEqual((status, err), (0, ""))
        return out

    def assert_fails(self, status, message, *arguments, **options):
        actual_status, out, err = self.tcleval(*arguments, **options)
        self.assertIn(message, err)
        self.assertEqual((actual_status, out), (status, ""))

    def tclsh(self, *arguments):
        return self.tcleval(*arguments, program="/usr/bin/tclsh8.6", env={"LANG": "C.UTF-8"})
