"""Every program reports the version that the file VERSION holds."""

import json
import pathlib
import unittest

from tests.cli.harness import TCLEVAL, CliTest
from tests.e2e.daemon import TCLEVALD, Daemon

VERSION = pathlib.Path("VERSION").read_text().strip()


class VersionTest(CliTest):
    def test_each_program_prints_its_name_and_the_version(self):
        for name, program in (("tcleval", TCLEVAL), ("tcleval-remote", TCLEVAL + "-remote"),
                              ("tclevald", TCLEVALD)):
            self.assertEqual(self.output("--version", program=program), f"{name} {VERSION}\n")

    def test_the_cli_needs_no_valid_settings_and_no_server(self):
        for arguments in (["--time-limit", "soon", "--nonsense", "--version"],
                          ["--version", "--server", "unix:missing", "missing.tcl"],
                          ["sessions", "--tls-ca", "", "nonsense", "--version"]):
            self.assertEqual(self.output(*arguments, env={"TCLEVAL_SERVER": "no port"}),
                             f"tcleval {VERSION}\n")

    def test_the_daemon_needs_no_valid_settings(self):
        self.assertEqual(self.output("--time-limit", "soon", "--nonsense", "--version",
                                     program=TCLEVALD, env={"TCLEVALD_LISTEN": "no port"}),
                         f"tclevald {VERSION}\n")

    def test_the_flag_cannot_be_turned_off_with_a_value(self):
        for program in TCLEVAL, TCLEVALD:
            self.assert_fails(2, "version", "--version=false", program=program,
                              env={"TCLEVALD_LISTEN": "127.0.0.1:0"})

    def test_a_failed_write_is_reported(self):
        with open("/dev/full", "wb") as full:
            for program in TCLEVAL, TCLEVALD:
                self.assert_fails(1, "No space left", "--version", program=program, stdout=full)

    def test_a_script_gets_its_own_arguments(self):
        self.write("script.tcl", "puts $argv")
        self.write("--version", "puts file")
        daemon = self.enterContext(Daemon())
        for server in "", daemon.address:
            self.assertEqual(self.output("--server", server, "script.tcl", "--version"),
                             "--version\n")
        self.assertEqual(self.output("--", "--version"), "file\n")
        self.assert_fails(1, 'invalid command name "--version"', "-e", "--version")

    def test_the_start_up_log_has_the_version(self):
        # Images often set such a variable, and it must not act as the flag.
        daemon = self.enterContext(Daemon("--log-format", "json", env={"TCLEVALD_VERSION": "1"}))
        event = json.loads(daemon.log().splitlines()[0])
        self.assertEqual((event["message"], event["version"]), ("serving", VERSION))


if __name__ == "__main__":
    unittest.main()
