"""The man pages and the shells' completions keep up with the programs."""

import os
import re
import select
import subprocess
import unittest

from tests.cli.harness import TCLEVAL, TIMEOUT, CliTest
from tests.e2e.daemon import TCLEVALD, Daemon

COMPLETIONS = os.path.abspath("deploy/completions")
PATH = f"{os.path.dirname(TCLEVAL)}:{os.path.dirname(TCLEVALD)}:/usr/bin:/bin"


class ManTest(CliTest):
    def test_each_page_renders_cleanly_and_has_every_flag(self):
        for program, page in (TCLEVAL, "tcleval.1"), (TCLEVALD, "tclevald.8"):
            text = self.output("--warnings", "-l", os.path.abspath(f"docs/man/{page}"),
                               program="/usr/bin/man", env={"PATH": PATH, "MANWIDTH": "200"})
            flags = re.findall(r"^  (?:-\w, ?)?(--[a-z-]+)", self.output("--help", program=program),
                               re.MULTILINE)
            self.assertGreater(len(flags), 15)
            self.assertEqual(set(flags) - set(re.findall(r"--[a-z-]+", text)), set())


class CompletionCases:
    """Types a line with tabs in it into a real shell, which then prints the completed words."""

    def setUp(self):
        super().setUp()
        self.environment = {"TCLEVAL_SERVER": self.enterContext(Daemon()).address}
        self.keyboard, terminal = os.openpty()
        self.addCleanup(os.close, self.keyboard)
        self.start(*self.ARGUMENTS, program=self.SHELL, stdin=terminal, stdout=terminal,
                   stderr=subprocess.STDOUT, start_new_session=True,
                   env={"PATH": PATH, "TERM": "vt100", "HOME": str(self.outside)})
        os.close(terminal)
        os.write(self.keyboard, f"{self.SET_UP}\n".encode())

    def completed(self, keys):
        os.write(self.keyboard, f"{keys}\x01printf '(%s)' \x05 END\n".encode())
        screen = b""
        while b"(END)" not in screen:
            self.assertTrue(select.select([self.keyboard], [], [], TIMEOUT)[0], screen)
            screen += os.read(self.keyboard, 4096)
        return " ".join(re.findall(r"\(([^()%]*)\)", screen.decode())[:-1])

    def test_flags_verbs_sessions_and_paths(self):
        self.output("sessions", "create", "alpha")
        self.write("project/main.tcl", "")
        for keys, line in (("tcleval --upl\tpro\t", "tcleval --upload project"),
                           ("tcleval ses\tdel\tal\t", "tcleval sessions delete alpha"),
                           ("tcleval --session a\tproject/m\t",
                            "tcleval --session alpha project/main.tcl"),
                           ("tcleval --ver\t", "tcleval --version"),
                           ("tclevald --ver\t", "tclevald --version"),
                           ("tclevald --log-f\tj\t", "tclevald --log-format json")):
            self.assertEqual(self.completed(keys).rstrip("/"), line)


class BashTest(CompletionCases, CliTest):
    SHELL, ARGUMENTS = "/bin/bash", ("--norc", "-i")
    SET_UP = f"source {COMPLETIONS}/tcleval.bash"


class ZshTest(CompletionCases, CliTest):
    SHELL, ARGUMENTS = "/usr/bin/zsh", ("-f", "-i")
    SET_UP = f"bindkey -e; fpath+={COMPLETIONS}; autoload compinit; compinit -u -D"


if __name__ == "__main__":
    unittest.main()
