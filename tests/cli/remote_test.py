"""The CLI and the example clients, against a real daemon."""

import glob
import json
import os
import select
import signal
import socket
import unittest
import zlib
from concurrent.futures import ThreadPoolExecutor

import grpc
from tcleval.v1 import eval_pb2, eval_pb2_grpc
from tests.cli.harness import TCLEVAL, TIMEOUT, CliTest, wait_until
from tests.cli.shell_cases import ShellCases
from tests.e2e.daemon import Daemon


MIB = 1 << 20


class FailureCauseTest(CliTest):
    """The exit code for a failed call, from a mock daemon that gives any status."""

    def exit_code(self, code, message, cause=None):
        class Failing(eval_pb2_grpc.EvalServiceServicer):
            def ListSessions(self, request, context):
                context.set_trailing_metadata([("tcleval-cause", cause)] if cause else [])
                context.abort(grpc.StatusCode[code], message)

        server = grpc.server(ThreadPoolExecutor(1))
        eval_pb2_grpc.add_EvalServiceServicer_to_server(Failing(), server)
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        self.addCleanup(server.stop, 0)
        return self.tcleval("--server", f"127.0.0.1:{port}", "sessions", "list")[0]

    def test_the_trailer_decides_whatever_the_wording(self):
        self.assertEqual(self.exit_code("UNAVAILABLE", "reworded", "store"), 1)
        self.assertEqual(self.exit_code("DEADLINE_EXCEEDED", "reworded", "client-timeout"), 1)
        self.assertEqual(self.exit_code("UNAVAILABLE", "the server is shutting down"), 3)

    def test_a_daemon_of_the_first_release_gives_the_same_codes(self):
        self.assertEqual(self.exit_code("UNAVAILABLE", "cannot find the file of the store"), 1)
        self.assertEqual(self.exit_code(
            "DEADLINE_EXCEEDED", "the client did not send input within 1s (--client-timeout)"), 1)


class NetworkTest(CliTest):
    def setUp(self):
        super().setUp()
        self.daemon = self.enterContext(Daemon("--time-limit", "10m"))

    def test_a_frozen_daemon_is_noticed(self):
        process = self.start("--server", self.daemon.address, "--session", "s", "-e",
                             "puts started; flush stdout; after 600000")
        self.assertEqual(process.stdout.readline(), b"started\n")
        self.daemon.process.send_signal(signal.SIGSTOP)
        self.addCleanup(self.daemon.process.send_signal, signal.SIGCONT)
        status, _, err = self.finish(process)
        self.assertEqual(status, 3)
        self.assertRegex(err, "cannot reach the server.*\n.*the script may have run")

    def test_calls_to_this_machine_ignore_an_http_proxy(self):
        proxy = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        env = {"http_proxy": url, "https_proxy": url, "grpc_proxy": url}
        port = self.daemon.address.split(":")[1]
        for host in "127.0.0.1", "localhost", "0.0.0.0":
            self.assertEqual(self.output("--server", f"{host}:{port}", "--expr", "6*7", env=env),
                             "42\n")
            self.output("health", env={**env, "TCLEVALD_LISTEN": f"{host}:{port}"})
        self.assertEqual(select.select([proxy], [], [], 0)[0], [])


class RemoteTest(CliTest):
    def setUp(self):
        super().setUp()
        self.daemon = self.enterContext(Daemon("--time-limit", "10m", "--drain-timeout", "0"))
        self.environment = {"TCLEVAL_SERVER": self.daemon.address}

    def sessions(self):
        return json.loads(self.output("sessions", "list", "--json"))["sessions"]

    def start_spinning(self, *arguments):
        process = self.start(*arguments, "-e", "while 1 {}")
        wait_until(lambda: any(session["busy"] for session in self.sessions()))
        return process


class RemoteShellTest(ShellCases, RemoteTest):
    def tearDown(self):
        self.assertEqual(self.sessions(), [], "a session outlived its CLI")


class SessionTest(RemoteTest):
    def test_a_tcllib_module_is_loaded_and_then_called_in_a_later_request(self):
        [module] = glob.glob("/usr/share/tcltk/tcllib*/csv/csv.tcl")
        calls = self.write("calls.tcl", r"""
            set fields [csv::split {1,"Smith, J","say ""hi"" twice",,5}]
            puts $fields
            puts [csv::join $fields \;]
            puts [list [csv::iscomplete {a,"b}] [catch csv::split message] $message]""")
        session = "--server", self.daemon.address, "--session", "csv"
        self.assertEqual(self.output(*session, module), "")
        status, answer, _ = self.tclsh(self.write("both.tcl", f"source {module}; source {calls}"))
        self.assertEqual(status, 0)
        self.assertEqual(self.output(*session, calls), answer)

    def test_a_named_session_keeps_its_state_through_errors_and_exit(self):
        self.assertEqual(self.tcleval("--session", "s", "-e", "set argv mine; exit 4")[0], 4)
        self.assertEqual(self.tcleval("--session", "s", "-e", "error boom")[0], 1)
        self.assertEqual(self.output("--session", "s", "-e", "set argv"), "mine\n")

    def test_sessions_are_created_listed_and_deleted(self):
        self.assertEqual(self.output("sessions", "create", "a", "--time-limit", "1.5s",
                                     "--memory-limit", "1MiB", "--idle-limit", "2h"), "a\n")
        self.assertEqual(self.sessions()[0]["limits"],
                         {"time": "1.500s", "memoryBytes": "1048576", "idle": "7200s"})
        picked = self.output("sessions", "create").strip()
        header, *rows = (line.split() for line in self.output("sessions", "list").splitlines())
        self.assertEqual(header[:2], ["NAME", "STATE"])
        self.assertCountEqual([row[:2] for row in rows], [["a", "idle"], [picked, "idle"]])

        self.assert_fails(1, "exists", "sessions", "create", "a")
        self.assert_fails(1, "missing", "sessions", "delete", "--", "a", "missing", picked)
        self.assertEqual(self.sessions(), [])

    def test_the_list_has_every_page(self):
        with grpc.insecure_channel(self.daemon.address) as channel:
            stub = eval_pb2_grpc.EvalServiceStub(channel)
            for _ in range(1001):
                stub.CreateSession(eval_pb2.CreateSessionRequest())
        self.assertEqual(len({session["sessionId"] for session in self.sessions()}), 1001)

    def test_limits_that_cannot_hold_are_refused(self):
        self.assert_fails(2, "time", "--time-limit", "11m", "-e", "")
        self.output("--session", "s", "--memory-limit", "8MiB", "-e", "")
        self.output("--session", "s", "--memory-limit", "8MiB", "-e", "")
        self.assert_fails(2, "other limits", "--session", "s", "--memory-limit", "9MiB", "-e", "")

    def test_interrupt_stops_another_clients_evaluation(self):
        process = self.start_spinning("--session", "s")
        self.assertEqual(self.output("sessions", "interrupt", "s"), "s: interrupted\n")
        self.assertEqual(self.finish(process)[0], 1)
        self.assertEqual(self.output("sessions", "interrupt", "s"), "s: was idle\n")

    def test_a_signal_takes_the_clis_own_session_with_it(self):
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            process = self.start_spinning()
            process.send_signal(number)
            self.assertEqual(self.finish(process)[0], -number)
            self.assertEqual(self.sessions(), [])

    def test_ctrl_c_frees_a_named_session(self):
        process = self.start_spinning("--session", "s")
        process.send_signal(signal.SIGINT)
        self.assertEqual(self.finish(process)[0], -signal.SIGINT)
        self.assertEqual(self.output("--session", "s", "-e", "list free"), "free\n")


class ConnectionTest(RemoteTest):
    def test_an_unreachable_server_is_named(self):
        with socket.socket() as closed_port:
            closed_port.bind(("127.0.0.1", 0))
            address = f"127.0.0.1:{closed_port.getsockname()[1]}"
            message = f"cannot reach the server at {address}"
            self.assert_fails(3, message, "--server", address, "-e", "")
            self.assert_fails(3, message, "--server", address, "sessions", "list")
            self.assert_fails(1, message, "--server", address, "health")

    def test_a_client_timeout_is_not_an_unreachable_server(self):
        daemon = self.enterContext(Daemon("--client-timeout", "200ms"))
        process = self.start("--server", daemon.address, "-e", "gets stdin")
        self.assertEqual(process.wait(TIMEOUT), 1)
        self.assertIn("the client did not send input", self.finish(process)[2])

    def test_a_server_that_dies_in_a_call_is_named(self):
        daemon = Daemon()
        self.addCleanup(daemon.stop)
        self.environment = {"TCLEVAL_SERVER": daemon.address}
        process = self.start_spinning()
        daemon.process.kill()
        status, _, err = self.finish(process)
        self.assertIn(daemon.address, err)
        self.assertEqual(status, 3)

    def test_health_can_go_by_the_daemons_own_setting(self):
        address = f"unix:{self.outside}/socket"
        self.assertEqual(self.output("health"), "serving\n")
        with Daemon("--listen", address):
            self.assertEqual(
                self.output("health", env={"TCLEVAL_SERVER": "", "TCLEVALD_LISTEN": address}),
                "serving\n")

    def test_an_empty_address_runs_here(self):
        self.assertEqual(self.output("--server", "", "-e", "pwd"), f"{self.folder}\n")

    def test_the_remote_half_is_found_through_a_link(self):
        link = self.folder / "link"
        link.symlink_to(TCLEVAL)
        self.assertEqual(self.output("--expr", "6*7", program=link), "42\n")

    def test_output_has_no_limit(self):
        self.assertEqual(len(self.output("-e", "puts [string repeat x 9000000]")), 9000001)

    def test_a_signal_gets_past_a_full_pipe(self):
        process = self.start("-e", "while 1 {puts [string repeat x 9999]}")
        process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(TIMEOUT), -signal.SIGINT)

    def test_a_script_that_is_too_large_is_refused(self):
        self.assert_fails(1, self.daemon.address, self.write("a.tcl", "#" * (17 << 20)))


class UploadTest(RemoteTest):
    def test_a_script_finds_its_neighbours(self):
        self.write("project/lib/deep.tcl", "puts deep".encode("utf-16"))
        self.write("project/helper.tcl", "puts helper")
        self.write("project/~odd", "")
        self.write("project/.secret/key", "")
        (self.folder / "project/empty").mkdir()
        script = self.write("project/main.tcl", """
            source helper.tcl
            source [file join [file dirname [info script]] lib deep.tcl]
            puts [list $argv0 [file exists .secret] [file isdirectory empty] [file size ./~odd]]""")
        self.assertEqual(self.output("--upload", "project", script),
                         "helper\ndeep\nmain.tcl 0 1 0\n")

    def test_a_large_folder_shows_progress_and_arrives_whole(self):
        content = os.urandom(MIB) * 20
        self.write("data/big", content)
        status, out, err = self.tcleval("--upload", "data", "-e", "zlib crc32 [read [open big rb]]")
        self.assertEqual((status, out), (0, f"{zlib.crc32(content)}\n"))
        self.assertRegex(err, r"(?s)uploading, \d%.*100%: 20.0 of 20.0 MiB\n\Z")

    def test_failures_name_the_path(self):
        self.assert_fails(2, '"missing": No such file', "--upload", "missing", "-e", "")
        self.write("data/big", "x" * 3 * MIB)
        self.assert_fails(1, '"data/big": memory limit', "--upload", "data", "--memory-limit",
                          "1MiB", "-e", "")
        self.assert_fails(2, "--mount", "--server", "", "--upload", "data", "-e", "")
        self.assertEqual(self.sessions(), [])


class ExampleTest(RemoteTest):
    def example(self, name, *arguments):
        return self.tcleval(*arguments, program=os.path.abspath(f"client/examples/{name}"),
                            env=os.environ)

    def test_each_example_prints_what_it_should_and_cleans_up(self):
        greeting = f"Hello, [exit] $world!\n{2**100}\n"
        for name, out in (("hello_cc", greeting), ("hello_py", greeting), ("host_cc", "1\n2\n3\n"),
                          ("host_py", "Eval sees local\nGlobalEval sees global\n"
                                      "a nested break gives 3\nthe loop ended in turn 2\n")):
            self.assertEqual(self.example(name, self.daemon.address), (0, out, ""))
            self.assertEqual(self.sessions(), [])

    def test_the_node_example_hosts_a_module_file(self):
        greeting, environment = self.output(
            os.path.abspath("client/examples/host.js"), self.daemon.address,
            program=os.path.abspath("external/npm/node")).splitlines()
        self.assertEqual((greeting, json.loads(environment)), ("loaded 12", {
            "PATH": "/opt/gcc/12/bin:/usr/bin", "MANPATH": "/opt/gcc/12/share/man",
            "CC": "/opt/gcc/12/bin/gcc"}))

    def sdc(self, name):
        return self.example("sdc_to_json", "--server", self.daemon.address, name)

    def test_sdc_constraints_become_json(self):
        with open("client/examples/uart.sdc", encoding="utf-8") as sample:
            text = sample.read().replace("\n", "\r\n").encode("utf-16")
        status, out, err = self.sdc(self.write("uart.sdc", text))
        self.assertEqual((status, err), (0, ""))
        constraints = json.loads(out)["constraints"]
        self.assertEqual([item["line"] for item in constraints], [2, 6, 6, 13, 13, 13, 21, 22])
        self.assertEqual(constraints[2]["options"],
                         {"name": "baud_clk", "period": 62.5, "waveform": [0, 31.25]})
        self.assertEqual(constraints[4], {
            "command": "set_input_delay", "file": "uart.sdc", "line": 13,
            "options": {"max": True, "clock": [
                {"query": "get_clocks", "options": {}, "arguments": [["core_clk"]]}]},
            "arguments": [1, [{"query": "get_ports", "options": {}, "arguments": [["data[1]"]]}]]})
        self.assertEqual(constraints[6]["options"]["group"], [["core_clk"], ["baud_clk"]])

    def test_sdc_errors_have_a_file_and_line(self):
        self.write("d/more.sdc", "\n\nset_load heavy bus[3]")
        for text, error in (
                ("proc p {} {\n  create_clock -name c\n}\np",
                 "d/a.sdc:2: create_clock: -period is required\n"),
                ("foreach i 1 {\n  set_fals_path\n}", 'd/a.sdc:2: invalid command name'),
                ("\nset_false_path -t x", 'd/a.sdc:2: set_false_path: ambiguous option "-t"'),
                ("\n\nputs $missing", "d/a.sdc:3: can't read \"missing\""),
                ("source more.sdc", 'd/more.sdc:3: set_load: expected a number but got "heavy"'),
                ("source ../x", 'd/a.sdc:1: source: "../x" is outside the folder')):
            status, out, err = self.sdc(self.write("d/a.sdc", text))
            self.assertEqual((status, out, err[:len(error)]), (1, "", error))


if __name__ == "__main__":
    unittest.main()
