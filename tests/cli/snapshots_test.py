"""`sessions fork`, `export` and `import`, and --durable."""

import json
import os
import unittest

from tests.cli.harness import CliTest
from tests.e2e.daemon import Daemon


class SnapshotsTest(CliTest):
    def setUp(self):
        super().setUp()
        self.daemon = self.enterContext(Daemon())
        self.environment = {"TCLEVAL_SERVER": self.daemon.address}
        self.output("--session", "a", "-e", "set n 1")

    def count(self, name):
        return self.output("--session", name, "-e", "incr n").strip()

    def test_fork_prints_the_copys_name(self):
        self.assertEqual(self.output("sessions", "fork", "a", "b"), "b\n")
        unnamed = self.output("sessions", "fork", "a").strip()
        self.assertEqual([self.count(name) for name in ("b", "b", unnamed, "a")], list("2322"))
        self.assert_fails(1, "already exists", "sessions", "fork", "a", "b")
        self.assert_fails(1, "no session", "sessions", "fork", "missing")

    def test_a_snapshot_goes_through_a_file_or_a_pipe(self):
        self.output("sessions", "export", "a", "a.snapshot")
        self.assertEqual(self.output("sessions", "import", "b", "a.snapshot"), "b\n")
        self.output("sessions", "import", "c",
                    stdin=self.start("sessions", "export", "a").communicate()[0])
        self.assertEqual([self.count(name) for name in "bc"], ["2", "2"])

    def test_a_failed_export_leaves_the_old_file(self):
        self.write("kept", "old")
        self.output("--session", "a", "-e", "coroutine c yield")
        self.assert_fails(1, 'coroutine "::c"', "sessions", "export", "a", "kept")
        self.assertEqual([(path.name, path.read_text()) for path in self.folder.iterdir()],
                         [("kept", "old")])

    def test_bad_files_and_usage_are_named(self):
        self.assert_fails(2, "not a snapshot", "sessions", "import", "b",
                          self.write("x", "set a 1"))
        self.assert_fails(1, 'cannot read "missing"', "sessions", "import", "b", "missing")
        self.assert_fails(1, 'cannot write "no/x"', "sessions", "export", "a", "no/x")
        self.assert_fails(2, "needs a name", "sessions", "export")
        self.assert_fails(2, "needs --session", "--durable", "-e", "")
        self.assert_fails(2, "is not durable", "--session", "a", "--durable", "-e", "")
        keyboard, terminal = os.openpty()
        self.addCleanup(os.close, keyboard)
        self.assert_fails(2, "name a file", "sessions", "export", "a", stdout=terminal)
        os.close(terminal)

    def test_durable_sessions_outlive_the_daemon(self):
        self.output("sessions", "fork", "a", "b", "--durable")
        self.output("sessions", "create", "--durable", "c")
        self.output("--session", "d", "--durable", "-e", "set n 7")
        self.daemon.restart()
        rows = [line.split() for line in self.output("sessions", "list").splitlines()[1:]]
        self.assertEqual([(row[0], row[-1]) for row in rows], [(name, "yes") for name in "bcd"])
        self.assertEqual([self.count(name) for name in "bcd"], list("218"))

    def test_a_failed_store_is_not_an_unreachable_server(self):
        self.output("sessions", "create", "--durable", "d")
        os.rename(os.path.dirname(self.daemon.store_path), self.outside / "away")
        message = f"tcleval: {self.daemon.address}: cannot find the file of the store"
        self.assert_fails(1, message, "sessions", "list")
        self.assert_fails(1, message, "--session", "d", "-e", "incr n")

    def test_what_a_restart_would_lose_is_told_once(self):
        self.assertEqual(
            self.tcleval("--session", "d", "--durable", "-e", "coroutine c yield", "-e", "expr 1"),
            (0, "1\n", 'tcleval: a restart would lose the coroutine "::c"\n'))
        self.assertEqual(json.loads(self.output("--session", "d", "--json", "-e", ""))["unsaved"],
                         ['coroutine "::c"'])

    def test_what_a_restart_has_lost_is_told(self):
        self.tcleval("--session", "d", "--durable", "-e", "coroutine c yield")
        self.daemon.restart()
        self.assertEqual(
            self.tcleval("--session", "d", "-e", "expr 1", "-e", "expr 2"),
            (0, "1\n2\n", 'tcleval: the session was reloaded, and has lost the coroutine "::c"\n'))


if __name__ == "__main__":
    unittest.main()
