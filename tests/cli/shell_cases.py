"""Tests of what the CLI does the same with and without a server. Mix them into a CliTest."""

import codecs
import json
import os

from google.protobuf import json_format
from tcleval.v1 import eval_pb2

SCRIPT = """\
# A comment
set price "caf\u00e9 \u20ac5"
set lines {one
two}
puts [list $price [string length $price] \\
    [string length $lines]]
"""
SCRIPT_OUTPUT = "{caf\u00e9 \u20ac5} 7 7\n"
WINDOWS_SCRIPT = SCRIPT.replace("\n", "\r\n")
SAVED_FORMS = {
    "clean": SCRIPT.encode(),
    "UTF-8 with a mark": codecs.BOM_UTF8 + SCRIPT.encode(),
    "UTF-16LE": codecs.BOM_UTF16_LE + WINDOWS_SCRIPT.encode("utf-16-le"),
    "UTF-16BE": codecs.BOM_UTF16_BE + SCRIPT.encode("utf-16-be"),
    "Windows-1252": WINDOWS_SCRIPT.encode("cp1252"),
    "CRLF": WINDOWS_SCRIPT.encode(),
    "CR": SCRIPT.replace("\n", "\r").encode(),
    "no last newline": SCRIPT.rstrip().encode(),
    "Ctrl-Z": SCRIPT.encode() + b"\x1a\xff\x00 {not Tcl",
    "Ctrl-Z in UTF-16": (SCRIPT + "\x1a{").encode("utf-16"),
    "#!": b"#!/usr/bin/env tcleval\n" + SCRIPT.encode(),
    "#! after a mark": codecs.BOM_UTF8 + b"#!/bin/sh\r\n" + WINDOWS_SCRIPT.encode(),
}


class ShellCases:
    def response(self, *arguments, status=0):
        """The one response that --json prints, as Protocol Buffers reads it."""
        actual_status, out, err = self.tcleval("--json", *arguments)
        self.assertEqual((actual_status, err, out.count("\n")), (status, "", 1))
        return json_format.Parse(out, eval_pb2.EvalResponse())

    def test_snippets_share_an_interpreter_and_print_nonempty_results(self):
        self.assertEqual(
            self.output("-e", "set a 6", "-e", "puts hi", "--expr", "$a*7", "--eval=incr a"),
            "6\nhi\n42\n7\n")

    def test_option_values_are_taken_as_they_stand(self):
        self.assertEqual(self.output("--expr", "-5", "--expr", "[list a,b]", "--expr", "{}",
                                     "-e", "", "--expr", "--3"), "-5\na,b\n3\n")

    def test_snippets_run_before_the_file(self):
        script = self.write("a.tcl", "puts $greeting")
        self.assertEqual(self.output("-e", "set greeting hi; list", script), "hi\n")

    def test_an_error_ends_the_run(self):
        self.assertEqual(
            self.tcleval("-e", "puts before; error boom", "-e", "puts after"),
            (1, "before\n", 'boom\n    while executing\n"error boom"\n'))

    def test_exit_ends_the_run_with_its_status(self):
        self.assertEqual(self.tcleval("-e", "puts -nonewline a; exit 7", "-e", "puts b"),
                         (7, "a", ""))
        self.assertEqual(self.output("-e", "exit", "-e", "puts b"), "")

    def test_scripts_behave_as_in_tclsh(self):
        for text in [
            "puts [list $argv0 $argc $argv $tcl_interactive [info script]]",
            "set result unseen",
            "puts out; puts stderr err; puts -nonewline end",
            "proc f {} {error boom}\n\nf",
            "return early\nputs late",
            "return -level 2 x",
            "break",
            "exit 300",
            "puts {",
            "",
        ]:
            with self.subTest(text):
                arguments = self.write("a.tcl", text), "-e", "b c", "", "--", "{", "\u00e9\r"
                self.assertEqual(self.tcleval(*arguments), self.tclsh(*arguments))

    def test_unreadable_files_fail_as_in_tclsh(self):
        for path in "missing.tcl", ".":
            self.assertEqual(self.tcleval(path), self.tclsh(path))

    def test_a_file_may_have_a_verbs_name(self):
        self.write("health", "puts fine")
        self.assertEqual(self.output("--", "health"), "fine\n")

    def test_stray_bytes_in_arguments_are_windows_1252(self):
        script = self.write(os.fsdecode(b"\xe9.tcl"), "puts [list $argv0 $argv]")
        self.assertEqual(self.output("-e", b"list \x80", script, b"\xfc"),
                         "\u20ac\n\u00e9.tcl \u00fc\n")

    def test_standard_input_is_the_script_when_none_is_named(self):
        self.assertEqual(self.output(stdin=b"puts $tcl_interactive\nset a 1"), "0\n")
        self.assertEqual(self.output("-", "x", "y", stdin=b"puts $argv"), "x y\n")
        self.assert_fails(1, "boom\n    while executing", stdin=b"error boom\nputs after")

    def test_a_script_converses_through_pipes(self):
        process = self.start("-e", "while {[gets stdin line] >= 0} {puts <$line>; flush stdout}")
        for line in b"one", b"two":
            process.stdin.write(line + b"\n")
            process.stdin.flush()
            self.assertEqual(process.stdout.readline(), b"<%b>\n" % line)
        self.assertEqual(self.finish(process, b"last"), (0, "<last>\n", ""))

    def test_snippets_share_a_large_input(self):
        self.assertEqual(self.output("-e", "gets stdin", "-e", "string length [read stdin]",
                                     stdin=b"first\n" + b"x" * 3_000_000), "first\n3000000\n")

    def test_a_flood_ends_when_its_reader_leaves(self):
        process = self.start("-e", "while 1 {puts flood}")
        process.stdout.readline()
        process.stdout.close()
        self.assertEqual(process.wait(120), 1)

    def test_every_saved_form_gives_the_clean_result(self):
        for form, content in SAVED_FORMS.items():
            with self.subTest(form):
                self.assertEqual(self.output(self.write("a.tcl", content)), SCRIPT_OUTPUT)
                self.assertEqual(self.output(stdin=content), SCRIPT_OUTPUT)

    def test_line_numbers_survive_any_line_ending(self):
        for ending in "\n", "\r\n", "\r":
            script = self.write("a.tcl", ending.join(["#", "", "error x"]).encode("utf-16"))
            self.assert_fails(1, '(file "a.tcl" line 3)', script)

    def test_another_encoding_can_be_named(self):
        script = self.write("a.tcl", "puts \u0416".encode("cp1251"))
        self.assertEqual(self.output("--encoding", "cp1251", script), "\u0416\n")
        self.assert_fails(1, 'unknown encoding "klingon"', "--encoding", "klingon", script)

    def test_json_has_the_result_and_the_output(self):
        response = self.response(
            "-e", r'puts a; puts -nonewline stderr b; set x "\"\\\n\0\x7f\u00e9\U1F600"')
        self.assertEqual(response, eval_pb2.EvalResponse(
            result='"\\\n\0\x7f\u00e9\U0001f600', output={"out": b"a\n", "err": b"b"}))

    def test_json_always_has_code_and_result(self):
        lines = self.output("--json", "-e", "", "-e", "exit").splitlines()
        self.assertEqual([json.loads(line) for line in lines],
                         [{"code": 0, "result": ""}, {"code": 0, "result": "", "exitStatus": 0}])

    def test_json_describes_an_error(self):
        self.assertEqual(
            self.response("-e", "\nerror boom trace {MY {own code}}", status=1),
            eval_pb2.EvalResponse(code=1, result="boom", error={
                "info": "trace", "code": ["MY", "own code"], "line": 2}))

    def test_json_has_a_files_result(self):
        self.assertEqual(self.response(self.write("a.tcl", "expr {6*7}")).result, "42")

    def test_the_time_limit_stops_a_loop_or_a_sleep(self):
        for script in "while 1 {catch {while 1 {}}}", "after 1000000":
            response = self.response("--time-limit", "100ms", "-e", script, status=1)
            self.assertEqual(response.error.stop, eval_pb2.STOP_TIME_LIMIT)

    def test_the_memory_limit_stops_a_growing_string(self):
        response = self.response("--memory-limit", "8MiB", "-e",
                                 "set s x; while 1 {append s $s}", status=1)
        self.assertEqual(response.error.stop, eval_pb2.STOP_MEMORY_LIMIT)

    def test_a_result_may_exceed_grpcs_default_size(self):
        self.assertTrue(self.output("-e", "string repeat x 6000000") == "x" * 6000000 + "\n")

    def test_a_reader_that_left_ends_the_run_quietly(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as pipe:
            self.assertEqual(self.tcleval("--expr", "1", "-e", "puts stderr on", stdout=pipe),
                             (1, "", ""))

    def test_a_closed_stdout_is_an_error(self):
        self.assert_fails(1, "Bad file descriptor", "--expr", "1", preexec_fn=lambda: os.close(1))

    def test_a_full_disk_is_reported(self):
        with open("/dev/full", "wb") as full:
            self.assert_fails(1, "No space left on device", "--expr", "1", stdout=full)
