"""The prompt, on a real pseudo-terminal, with and without a server."""

import fcntl
import os
import pathlib
import select
import signal
import termios
import unittest

from tests.cli.harness import TIMEOUT, CliTest, wait_until
from tests.e2e.daemon import Daemon

CTRL_C, CTRL_D, UP, LEFT, BACKSPACE = "\x03", "\x04", "\x1b[A", "\x1b[D", "\x7f"


def adopt_terminal():
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)


class TerminalCases:
    def setUp(self):
        super().setUp()
        self.keyboard, self.terminal = os.openpty()
        self.addCleanup(os.close, self.keyboard)
        self.addCleanup(os.close, self.terminal)
        termios.tcsetwinsize(self.terminal, (24, 200))
        self.settings = termios.tcgetattr(self.terminal)
        self.open_prompt(NO_COLOR="1")

    def open_prompt(self, **env):
        self.process = self.start(
            stdin=self.terminal, stdout=self.terminal, stderr=self.terminal,
            env={"TERM": "vt100", "HOME": str(self.outside), **env}, start_new_session=True,
            preexec_fn=adopt_terminal)
        self.screen = b""
        self.expect("% ")

    def type(self, keys):
        os.write(self.keyboard, keys.encode())

    def expect(self, text):
        """Reads the screen up to `text`, and returns what came before it."""
        wanted = text.replace("\n", "\r\n").encode()
        while wanted not in self.screen:
            ready, _, _ = select.select([self.keyboard], [], [], TIMEOUT)
            self.assertTrue(ready, f"no {wanted} in {self.screen}")
            self.screen += os.read(self.keyboard, 4096)
        before, _, self.screen = self.screen.partition(wanted)
        return before.decode()

    def answer(self, keys):
        """The lines that are printed between this command and the next prompt."""
        self.type(keys + "\r")
        return self.expect("\n% ").split("\r\n")[1:]

    def reopen_prompt(self, **env):
        self.type(CTRL_D)
        self.process.wait(TIMEOUT)
        self.open_prompt(**env)

    def start_endless(self, script):
        self.type(f"puts started; {script}\r")
        self.expect("\nstarted\n")

    def wait_for_sleep(self):
        status = pathlib.Path(f"/proc/{self.process.pid}/status")
        wait_until(lambda: "(sleeping)" in status.read_text())

    def test_results_and_messages_are_printed_and_errors_are_survived(self):
        self.assertEqual(self.answer("set tcl_interactive"), ["1"])
        self.assertEqual(self.answer("error boom"), ["boom"])
        self.assertEqual(self.answer(""), [])
        self.assertEqual(self.answer("puts out; list result"), ["out", "result"])

    def test_an_open_command_goes_on_in_the_next_line(self):
        for line in "proc double {x} {", "\texpr {$x * \\", "2}":
            self.type(line + "\r")
            self.expect("\n> ")
        self.assertEqual(self.answer("}; double 21"), ["42"])

    def test_lines_can_be_edited_and_recalled(self):
        self.assertEqual(self.answer(f"incr a 1\u00e92{LEFT}{BACKSPACE}"), ["12"])
        self.assertEqual(self.answer(UP), ["24"])
        self.assertEqual(self.answer("string length \u00e9\u20ac"), ["2"])

    def test_ctrl_c_drops_a_half_typed_command(self):
        self.type("set a {\r")
        self.expect("\n> ")
        self.type("dropped")
        self.expect("dropped")
        self.wait_for_sleep()
        self.type(CTRL_C)
        self.expect("\n% ")
        self.assertEqual(self.answer("info exists a"), ["0"])

    def test_ctrl_c_stops_only_the_evaluation(self):
        self.answer("set a kept")
        for script in "while 1 {}", "after 1000000", "gets stdin":
            self.start_endless(script)
            self.type(CTRL_C)
            self.assertIn("interrupted", self.expect("\n% "))
            self.assertEqual(self.answer("set a"), ["kept"])

    def test_a_script_can_read_the_terminal_again_after_its_end(self):
        self.start_endless("gets stdin line")
        self.type(CTRL_D)
        self.expect("-1\n% ")
        self.start_endless("string toupper [gets stdin]")
        self.assertEqual(self.answer("quiet"), ["QUIET"])

    def test_history_outlives_the_run_and_is_private(self):
        self.type("list {a\r")
        self.expect("\n> ")
        self.answer("b}")
        self.reopen_prompt()
        self.assertEqual(self.answer(UP)[-2:], ["{a", "b}"])
        history = self.outside / ".local/state/tcleval/history"
        self.assertEqual(history.stat().st_mode & 0o777, 0o600)

    def test_tab_completes_commands_subcommands_variables_and_files(self):
        self.answer("set greeting h\u00e9; file mkdir /data; close [open /data/notes w]")
        self.assertEqual(self.answer("list \u00e9 [stri\ttou\t$gre\t]"), ["\u00e9 H\u00c9"])
        self.assertEqual(self.answer("list /da\tno\t"), ["/data/notes"])

    def test_tab_lists_the_choices_and_keeps_the_line(self):
        self.type("lrep\t")
        self.assertRegex(self.expect("% lrep"), r"lrepeat +lreplace")
        self.assertEqual(self.answer("e\t2 a"), ["a a"])

    def test_errors_are_red_unless_that_is_refused(self):
        self.reopen_prompt()
        self.assertEqual(self.answer("error boom"), ["\x1b[31mboom\x1b[0m"])

    def test_a_huge_result_is_shortened(self):
        start, note = self.answer("string repeat \u00e9 1000000")
        self.assertEqual(start, "\u00e9" * 2000)
        self.assertIn("1000000 characters", note)
        self.assertEqual(len(self.answer(r"string repeat a\n 500")), 41)

    def test_resizing_keeps_the_line(self):
        self.type("list ab")
        self.expect("list ab")
        self.wait_for_sleep()
        self.process.send_signal(signal.SIGWINCH)
        self.assertEqual(self.answer("c"), ["abc"])

    def test_ctrl_d_ends_it_and_restores_the_terminal(self):
        self.type(CTRL_D)
        self.assertEqual(self.process.wait(TIMEOUT), 0)
        self.assertEqual(termios.tcgetattr(self.terminal), self.settings)

    def test_exit_gives_its_status(self):
        self.type("exit 5\r")
        self.assertEqual(self.process.wait(TIMEOUT), 5)


class EmbeddedTest(TerminalCases, CliTest):
    pass


class RemoteTest(TerminalCases, CliTest):
    def setUp(self):
        daemon = self.enterContext(Daemon("--time-limit", "10m", "--drain-timeout", "0"))
        self.environment = {"TCLEVAL_SERVER": daemon.address}
        super().setUp()

    def test_the_session_ends_with_the_cli(self):
        self.process.send_signal(signal.SIGHUP)
        self.type("\r")
        self.assertEqual(self.process.wait(TIMEOUT), -signal.SIGHUP)
        self.assertEqual(self.output("sessions", "list").count("\n"), 1)


if __name__ == "__main__":
    unittest.main()
