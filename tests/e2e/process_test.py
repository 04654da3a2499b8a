"""The daemon as a program: starting, logging, standard services, and stopping."""

import json
import os
import re
import resource
import signal
import socket
import subprocess
import tempfile
import unittest

from tests.e2e.daemon import TCLEVALD, Daemon
from tests.e2e.service import (NOT_SERVING, SERVING, SLEEP, SPIN, TIMEOUT, Client, ServiceTest,
                               check_health, run_daemon, wait_until)

BUF = "external/npm/buf"
SERVICE = "tcleval.v1.EvalService"


class StartTest(ServiceTest):
    def socket_path(self):
        # Bazel's own temporary folder can have too long a path for a socket.
        return self.enterContext(tempfile.TemporaryDirectory(dir="/tmp")) + "/socket"

    def test_port_zero_picks_a_port(self):
        self.assertRegex(self.daemon.address, r"^127\.0\.0\.1:[1-9]\d*$")

    def test_metrics_are_served_on_ipv6(self):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            self.skipTest("this machine has no IPv6")
        daemon = self.own_server("--metrics-listen", "[::1]:0").daemon
        self.assertRegex(daemon.log(), r"metrics address=\[::1\]:[1-9]")
        self.assertEqual(daemon.metrics()["tcleval_sessions"], 0)

    def test_a_kernel_without_openat2_is_one_line(self):
        def run(*command):
            return subprocess.run(["tests/e2e/without_openat2", *command], capture_output=True,
                                  text=True, timeout=TIMEOUT)
        self.assertRefusal(run(TCLEVALD, "--listen", "127.0.0.1:0", "--mount", "/usr"), 2,
                           'cannot mount "/usr": openat2: Function not implemented; mounts need')
        self.assertIn("openat2", run("client/tcleval_embedded", "-e", "expr 42").stderr)
        self.assertEqual(
            run("client/tcleval_embedded", "--package-path", "", "-e", "expr 42").stdout, "42\n")

    def test_running_out_of_descriptors_is_not_remembered(self):
        server = self.own_server()
        session = server.new_session()
        scripts = {"encoding convertfrom koi8-u \\xa4": "є",
                   "clock format 0 -format %H -timezone :Asia/Tokyo": "09"}
        limits = resource.prlimit(server.daemon.process.pid, resource.RLIMIT_NOFILE)
        resource.prlimit(server.daemon.process.pid, resource.RLIMIT_NOFILE, (0, limits[1]))
        for script in scripts:
            self.assertEqual(session.Eval(script=script).code, 1)
        resource.prlimit(server.daemon.process.pid, resource.RLIMIT_NOFILE, limits)
        for script, result in scripts.items():
            self.assertEqual(session.run(script), result)

    def test_a_bad_flag_is_one_line(self):
        for flags, message in ((["--nonsense"], "--nonsense"), (["stray\nword"], "stray"),
                               (["--workers"], "--workers"),
                               (["--time-limit", "soon"], '--time-limit "soon": expected'),
                               (["--log-format", "xml"], "text|json"),
                               (["--mount", "/no/such"], "No such file"),
                               (["--listen", "7878"], "HOST:PORT")):
            self.assertRefusal(run_daemon(*flags), 2, message)

    def test_a_bad_variable_is_one_line(self):
        self.assertRefusal(run_daemon(TCLEVALD_MAX_SESSIONS="-1"), 2, '--max-sessions "-1"')

    def test_a_port_in_use_is_one_line(self):
        self.assertRefusal(run_daemon("--listen", self.daemon.address), 1,
                           f"cannot listen on {self.daemon.address}: Address already in use")

    def test_help_and_docs_have_every_flag_with_its_variable(self):
        process = run_daemon("--help")
        self.assertEqual(process.returncode, 0)
        flags = set(re.findall(r"^  (--[a-z-]+)", process.stdout, re.MULTILINE))
        flags.remove("--version")  # It is not a setting, so it has no variable.
        with open("docs/daemon.md", encoding="utf-8") as docs:
            self.assertEqual(set(re.findall(r"^\| `(--[a-z-]+)", docs.read(), re.MULTILINE)), flags)
        for flag in flags:
            variable = "TCLEVALD_" + flag[2:].upper().replace("-", "_")
            self.assertRefusal(run_daemon(**{variable: "?"}), 2, flag)

    def test_unix_socket_serves_and_is_removed(self):
        path = self.socket_path()
        server = self.own_server("--listen", f"unix:{path}")
        self.assertEqual(server.daemon.address, f"unix:{path}")
        self.assertRefusal(run_daemon("--listen", f"unix:{path}"), 1, "already in use")
        self.assertEqual(server.run("expr {6 * 7}"), "42")
        server.daemon.stop()
        self.assertFalse(os.path.exists(path))

    def test_a_dead_servers_socket_is_taken_over(self):
        path = self.socket_path()
        with socket.socket(socket.AF_UNIX) as dead:
            dead.bind(path)
        self.assertEqual(self.own_server("--listen", f"unix:{path}").run("list up"), "up")

    def test_a_file_in_the_sockets_place_is_kept(self):
        path = self.socket_path()
        open(path, "x").close()
        self.assertRefusal(run_daemon("--listen", f"unix:{path}"), 1, "File exists")
        self.assertTrue(os.path.isfile(path))

    def test_a_missing_folder_for_the_socket_is_one_line(self):
        path = self.socket_path() + "/inner"
        self.assertRefusal(run_daemon("--listen", f"unix:{path}"), 1, "No such file")


class LogTest(ServiceTest):
    def log_of_some_calls(self, *flags):
        server = self.own_server(*flags)
        server.CreateSession(session_id="mine")
        server.Eval(session_id="mine", script="puts SECRET\nerror $v",
                    options={"variables": {"v": "SECRET"}})
        server.start("GetSession", session_id='x"\n{"level":"forged"}\x1b %v').code()
        server.daemon.stop()
        return server.daemon.log()

    def test_by_default_it_has_only_the_daemons_own_life(self):
        lines = self.log_of_some_calls("--package-path", "").splitlines()
        self.assertEqual([line.split()[1:3] for line in lines],
                         [["info", "serving"], ["info", "draining"], ["info", "stopped"]])

    def test_level_off_is_silent(self):
        self.assertEqual(self.log_of_some_calls("--log-level", "off"), "")

    def test_debug_has_calls_but_no_scripts_or_data(self):
        log = self.log_of_some_calls("--log-level", "debug")
        self.assertRegex(log, r" debug call rpc=Eval session=mine status=OK code=1 duration_us=\d+")
        self.assertNotIn("SECRET", log)
        for line in log.splitlines():
            self.assertRegex(line, r"^\d{4}-\d\d-\d\dT[\d:.]+Z (debug|info) [ -~]*$")

    def test_the_level_of_calls_can_be_chosen(self):
        self.assertIn(" warning call rpc=Eval",
                      self.log_of_some_calls("--call-log-level", "warning"))
        self.assertNotIn(" call ", self.log_of_some_calls("--call-log-level", "off"))

    def test_scripts_are_logged_on_request(self):
        self.assertIn("puts SECRET", self.log_of_some_calls("--log-scripts"))

    def test_json_has_one_object_on_each_line(self):
        log = self.log_of_some_calls("--log-format", "json", "--log-level", "debug")
        events = [json.loads(line) for line in log.splitlines()]
        self.assertEqual({event["level"] for event in events}, {"debug", "info"})
        self.assertEqual([(event["rpc"], event["session"], event["status"], event.get("code"))
                          for event in events if event["message"] == "call"],
                         [("CreateSession", "mine", "OK", None), ("Eval", "mine", "OK", 1),
                          ("GetSession", 'x"\n{"level":"forged"}\x1b %v', "NOT_FOUND", None)])


class StandardServicesTest(ServiceTest):
    def buf_curl(self, path, *flags):
        home = self.enterContext(tempfile.TemporaryDirectory())
        return subprocess.run(
            [BUF, "curl", "--protocol", "grpc", "--http2-prior-knowledge", *flags,
             f"http://{self.daemon.address}{path}"],
            env={"HOME": home}, stdout=subprocess.PIPE, text=True, check=True,
            timeout=TIMEOUT).stdout

    def buf_call(self, method, **request):
        return json.loads(self.buf_curl(f"/{method}", "--data", json.dumps(request)))

    def test_health_knows_the_server_and_its_service(self):
        self.assertEqual(check_health(self.server), SERVING)
        self.assertEqual(check_health(self.server, SERVICE), SERVING)
        self.assertFails("NOT_FOUND", "", check_health, self.server, "other")

    def test_buf_curl_evaluates_in_a_session_through_reflection(self):
        session_id = self.buf_call(f"{SERVICE}/CreateSession")["sessionId"]
        self.buf_call(f"{SERVICE}/Eval", sessionId=session_id, script="set a 6")
        answer = self.buf_call(f"{SERVICE}/ExprLong", sessionId=session_id, expression="$a * 7")
        self.assertEqual(answer["value"], "42")

    def test_reflection_describes_every_service(self):
        methods = self.buf_curl("", "--list-methods").split()
        self.assertIn(f"{SERVICE}/Eval", methods)
        self.assertEqual(self.buf_call("grpc.health.v1.Health/Check"), {"status": "SERVING"})


class StopTest(ServiceTest):
    def test_sigterm_and_sigint_exit_zero_despite_idle_clients(self):
        for number in (signal.SIGTERM, signal.SIGINT):
            server = self.own_server("--drain-timeout", "1h")
            server.new_session().run("set a 1")
            watch = server.channel.unary_stream("/grpc.health.v1.Health/Watch")(b"", TIMEOUT)
            self.assertEqual(next(watch), SERVING)
            server.daemon.process.send_signal(number)
            self.assertEqual(next(watch), NOT_SERVING)
            self.assertEqual(server.daemon.process.wait(TIMEOUT), 0)

    def test_sighup_does_not_stop_it(self):
        self.daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "nothing to reload" in self.daemon.log())
        self.assertEqual(self.session.run("list up"), "up")

    def test_draining_finishes_accepted_calls_and_refuses_new_ones(self):
        folder = os.path.realpath(self.enterContext(tempfile.TemporaryDirectory()))
        server = self.own_server("--drain-timeout", "1h", "--mount", folder)
        session = server.new_session()
        running = session.occupy("while {![file exists $go]} {after 5}; list finished",
                                 options={"variables": {"go": f"{folder}/go"}})
        queued = session.start("Eval", script="list queued")
        session.GetSession()
        server.daemon.process.terminate()
        wait_until(lambda: check_health(server) == NOT_SERVING)
        self.assertFails("UNAVAILABLE", "shutting down", server.Eval, script="list")
        os.mkdir(f"{folder}/go")
        self.assertAnswer(running.result(), 0, "finished")
        self.assertAnswer(queued.result(), 0, "queued")
        self.assertEqual(server.daemon.process.wait(TIMEOUT), 0)

    def test_calls_that_outlast_the_drain_are_cancelled(self):
        server = self.own_server("--drain-timeout", "50ms", "--time-limit", "1h")
        calls = [server.new_session().occupy(script) for script in (SPIN, SLEEP)]
        self.assertEqual(server.daemon.stop(), 0)
        self.assertEqual([call.code().name for call in calls], ["UNAVAILABLE"] * 2)
        self.assertIn("cancelled_calls=2", server.daemon.log())

    def test_the_port_can_be_used_again_at_once(self):
        first = self.own_server()
        first.run("list")
        first.daemon.stop()
        with Daemon("--listen", first.daemon.address) as second:
            self.assertEqual(Client.connect(second.address).GetInt(text="7").value, 7)


if __name__ == "__main__":
    unittest.main()
