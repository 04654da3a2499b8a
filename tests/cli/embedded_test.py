"""The CLI with no server."""

import os
import pathlib
import resource
import shutil
import signal
import subprocess
import unittest

from tests.cli.harness import TCLEVAL, CliTest
from tests.cli.shell_cases import ShellCases


class EmbeddedShellTest(ShellCases, CliTest):
    pass


class ProcessTest(CliTest):
    def test_a_script_converses_over_pipes(self):
        process = self.start(self.write(
            "a.tcl", "while {[gets stdin line] >= 0} {puts [string toupper $line]}; puts end"))
        process.stdin.write(b"one\n")
        process.stdin.flush()
        self.assertEqual(process.stdout.readline(), b"ONE\n")
        self.assertEqual(self.finish(process, b"two"), (0, "TWO\nend\n", ""))

    def test_both_streams_keep_their_order(self):
        process = self.start("-e", "puts 1; puts stderr 2; list 3", stderr=subprocess.STDOUT)
        self.assertEqual(process.stdout.read(), b"1\n2\n3\n")

    def test_the_time_limit_stops_a_wait_for_input(self):
        process = self.start("--json", "--time-limit", "100ms", "-e", "gets stdin")
        self.assertIn(b"STOP_TIME_LIMIT", process.stdout.read())

    def test_a_broken_pipe_is_a_tcl_error(self):
        process = self.start("-e", "while 1 {puts line}")
        process.stdout.close()
        self.assertEqual(process.stderr.readline(), b'error writing "stdout": broken pipe\n')
        self.assertEqual(process.wait(), 1)

    def test_ctrl_c_ends_a_script(self):
        process = self.start("-e", "puts started; while 1 {}")
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)

    def test_output_has_no_limit_unless_asked(self):
        self.assertEqual(len(self.output("-e", "puts [string repeat x 3000000]")), 3000001)
        self.assertEqual(self.output("--max-output-bytes", "4", "-e", "puts abc"), "abc\n")
        status, out, err = self.tcleval("--max-output-bytes", "3", "-e", "puts abc")
        self.assertEqual((status, out), (0, "abc"))
        self.assertIn("cut short", err)

    def test_an_endless_script_is_refused(self):
        self.assert_fails(1, 'couldn\'t read file "/dev/zero": file too large', "/dev/zero")

    @unittest.skipIf("SANITIZED" in os.environ, "a sanitizer reserves terabytes of address space")
    def test_a_small_address_space_lowers_the_memory_limit(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))

        for script in ("while 1 {coroutine c[incr i] apply {{} yield}}",
                       "while 1 {lappend l [incr i]x}",
                       "set s x; while 1 {append s $s}"):
            with self.subTest(script):
                self.assert_fails(1, "memory limit exceeded", "-e", script, preexec_fn=limit)

    def test_integers_have_a_limit(self):
        self.assertEqual(self.output("--expr", "2**200 > 0"), "1\n")
        self.assert_fails(1, "too large", "--max-integer-bits", "100", "--expr", "2**200 > 0")

    def test_scripts_get_the_environment_and_working_folder(self):
        self.assertEqual(self.output("-e", "set env(A)", "-e", "pwd", env={"A": "b=c"}),
                         f"b=c\n{self.folder}\n")

    def test_it_works_as_an_interpreter_line(self):
        (self.folder / "tcleval").symlink_to(TCLEVAL)
        script = self.folder / self.write("a", "#!/usr/bin/env tcleval\nputs $argv")
        script.chmod(0o755)
        self.assertEqual(self.output("--json", program=script, env={"PATH": self.folder}),
                         "--json\n")

    def test_grpc_is_not_loaded(self):
        process = self.start("-e", "puts started; gets stdin")
        process.stdout.readline()
        self.assertNotRegex(pathlib.Path(f"/proc/{process.pid}/maps").read_text(),
                            "libgrpc|libprotobuf")

    def test_a_missing_remote_half_is_named(self):
        copy = shutil.copy(TCLEVAL, self.folder)
        self.assert_fails(1, f"{self.folder}/tcleval-remote: No such file",
                          "--server", "unix:socket", "-e", "", program=copy)


class FolderTest(CliTest):
    def setUp(self):
        super().setUp()
        self.write("../lib/helper.tcl", "puts helped")
        self.write("../lib/main.tcl", """
            source [file join [file dirname [info script]] helper.tcl]
            puts [expr {$argv0 eq [info script]}]""")

    def test_the_working_folder_is_read_only(self):
        self.write("data", "text")
        self.assertEqual(self.output("-e", "read [open data]"), "text\n")
        self.assert_fails(1, "read-only file system", "-e", "open data w")

    def test_temporary_files_do_without_a_writable_tmp(self):
        script = "close [file tempfile name]; file dirname $name"
        self.assertEqual(self.output("--mount", "/tmp", "-e", script), "/var/tmp\n")

    def test_other_folders_are_hidden_until_mounted(self):
        probe = "-e", "file exists ../lib/helper.tcl"
        self.assertEqual(self.output(*probe), "0\n")
        self.assertEqual(self.output("--mount", "../lib", *probe), "1\n")

    def test_a_writable_mount_gets_even_unclosed_files(self):
        for ending in "", "exit", "error boom":
            self.tcleval("--mount", ".:rw", "-e", f"puts [open out w] {{<{ending}>}}; {ending}")
            self.assertEqual((self.folder / "out").read_text(), f"<{ending}>\n")

    def test_a_script_finds_its_neighbours(self):
        (self.folder / "link").symlink_to("../lib")
        for path in "../lib/main.tcl", self.outside / "lib/main.tcl", "link/main.tcl":
            self.assertEqual(self.output(path), "helped\n1\n")

    def test_a_script_from_a_device_mounts_nothing(self):
        self.assertEqual(self.output("/dev/stdin", stdin=b"puts [file exists /dev/pts]"), "0\n")

    def test_packages_come_from_the_package_path(self):
        self.write("../lib/pkgIndex.tcl", "package ifneeded mine 1.2 {package provide mine 1.2}")
        self.assertEqual(self.output("--package-path", "../lib", "-e", "package require mine"),
                         "1.2\n")

    def test_the_systems_packages_need_no_flag(self):
        self.assertEqual(self.output("-e", "package require csv; csv::split a,b"), "a b\n")


class UsageTest(CliTest):
    def test_help_succeeds(self):
        self.assertIn("--time-limit", self.output("--help"))

    def test_wrong_usage_is_one_line_that_names_the_cause(self):
        remote = "--server", "unix:socket"
        for message, *arguments in [
            ('unknown option "--frob"', "--frob"),
            ('unknown option "-x"', "-x"),
            ("-e needs a value", "-e"),
            ('--time-limit needs a time above 0, such as 200ms or 30s, not "a\\nb"',
             "--time-limit", "a\nb"),
            ("--time-limit needs", "--time-limit", "0"),
            ("--time-limit needs", "--time-limit", "inf"),
            ("--memory-limit needs", "--memory-limit", "-1"),
            ("--memory-limit needs", "--memory-limit", "99999999999999GiB"),
            ("--max-integer-bits needs", "--max-integer-bits", "63"),
            ('--mount "missing": No such file', "--mount", "missing"),
            ("--encoding needs a script file", "--encoding", "utf-8", "-e", ""),
            ("--session needs --server", "--session", "a"),
            ("--session needs a name", *remote, "--session", ""),
            ("needs --server", "sessions", "list"),
            ("HOST:PORT", "--server", "localhost"),
            ("HOST:PORT", "--server", "127.0.0.1:65536"),
            ("--mount has no effect", *remote, "--mount", "."),
            ("one of list, create", *remote, "sessions", "frob"),
            ("needs a name", *remote, "sessions", "delete"),
            ("does not go with", *remote, "sessions", "list", "--time-limit", "1"),
        ]:
            with self.subTest(arguments):
                status, out, err = self.tcleval(*arguments)
                self.assertIn(message, err)
                self.assertEqual((status, out, err.count("\n")), (2, "", 1))


if __name__ == "__main__":
    unittest.main()
