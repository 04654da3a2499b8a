"""What one client can do to the daemon and to other clients, below the level of Tcl."""

import tempfile
import unittest
import zlib

import grpc

from client.examples.connection import was_refused
from tests.e2e.certificates import Authority
from tests.e2e.daemon import SANITIZED
from tests.e2e.http2 import DATA, HEADERS, RawConnection, prefix
from tests.e2e.service import KIB, MIB, SLEEP, Client, ServiceTest, pb, process_status, wait_until

EVAL = "/tcleval.v1.EvalService/Eval"
REFLECTION = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
WATCH = "/grpc.health.v1.Health/Watch"
LIST_SERVICES = b"\x3a\x00"


class WireTest(ServiceTest):
    @classmethod
    def setUpClass(cls):
        pass

    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())

    def raw(self, server):
        connection = RawConnection(server.daemon.address)
        self.addCleanup(connection.close)
        return connection

    def with_token(self, *flags):
        with open(self.folder + "/tokens", "w", encoding="ascii") as tokens:
            tokens.write("ann aaaaaaaaaaaaaaaa\n")
        return self.own_server("--token-file", tokens.name, *flags)

    def assertPeakBelow(self, server, size):
        if not SANITIZED:
            self.assertLess(process_status(server.daemon, "VmHWM") * KIB, size)


class CompressionTest(WireTest):
    def test_compressed_requests_work_up_to_the_limit(self):
        server = self.own_server("--max-request-bytes", "1MiB")
        script = "#" * (MIB - 4)  # A tag and three bytes of length come before it.
        for compression in grpc.Compression.Gzip, grpc.Compression.Deflate:
            with grpc.insecure_channel(server.daemon.address, compression=compression) as channel:
                client = Client(channel)
                self.assertEqual(client.run("string length " + "x" * 999), "999")
                self.assertAnswer(client.Eval(script=script), 0, "")
                self.assertFails("RESOURCE_EXHAUSTED", "--max-request-bytes", client.Eval,
                                 script=script + "#")
                stream = self.attach(client=client)
                self.assertAnswer(stream.run("string length " + "x" * 500_000), 0, "500000")
                stream.step(script)
                self.assertEqual(stream.status(), "RESOURCE_EXHAUSTED")

    def test_a_bomb_is_not_inflated(self):
        server = self.with_token("--memory-budget", "128MiB")
        with grpc.insecure_channel(server.daemon.address,
                                   compression=grpc.Compression.Gzip) as channel:
            bomb = bytes(300 * MIB)
            self.assertFails("UNAUTHENTICATED", "", channel.unary_unary(EVAL), bomb)
            self.assertFails("RESOURCE_EXHAUSTED", "larger than", channel.unary_unary(EVAL), bomb,
                             metadata=[("authorization", "Bearer " + "a" * 16)])
            self.assertFails("RESOURCE_EXHAUSTED", "larger than", next,
                             channel.unary_stream(WATCH)(bomb))
        self.assertPeakBelow(server, 100 * MIB)

    def test_damaged_compressed_data_is_invalid(self):
        server = self.own_server()
        whole = zlib.compress(pb.EvalRequest(script="set a 1; " * 99).SerializeToString())
        for data in whole[:-6], b"garbage", whole[:10] + bytes(20):
            connection = self.raw(server)
            connection.call(EVAL, prefix(len(data), compressed=True) + data,
                            {"grpc-encoding": "deflate"}, ends=True)
            self.assertIn(b"cannot be decompressed", connection.read_until(HEADERS))


class SizeTest(WireTest):
    def check_only_the_sender_suffers(self, server, client):
        """Even calls on the sender's own connection go on."""
        session = client.new_session()
        running = session.occupy(SLEEP)
        stream = self.attach(client=client)
        huge = bytes(300 * MIB)
        for _ in range(3):
            failure = self.assertFails("RESOURCE_EXHAUSTED", "--max-request-bytes",
                                       client.channel.unary_unary(EVAL), huge)
            self.assertTrue(was_refused(failure))
        self.assertFails("RESOURCE_EXHAUSTED", "--max-request-bytes", next,
                         client.channel.unary_stream("/tcleval.v1.EvalService/Attach")(huge))
        self.assertAnswer(stream.run("expr 42"), 0, "42")
        self.assertTrue(session.Interrupt().was_running)
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)
        self.assertPeakBelow(server, 100 * MIB)

    def test_an_oversized_request_harms_only_its_sender(self):
        server = self.own_server("--memory-budget", "128MiB")
        self.check_only_the_sender_suffers(server, server)

    def test_the_same_over_a_unix_socket(self):
        server = self.own_server("--memory-budget", "128MiB", "--listen", f"unix:{self.folder}/s")
        self.check_only_the_sender_suffers(server, server)

    def test_the_same_over_tls(self):
        authority = Authority(self.folder)
        server = self.own_server("--memory-budget", "128MiB",
                                 *authority.issue_for_loopback().flags())
        with open(authority.cert, "rb") as trusted, grpc.secure_channel(
                server.daemon.address, grpc.ssl_channel_credentials(trusted.read())) as channel:
            self.check_only_the_sender_suffers(server, Client(channel))

    def test_unfinished_large_requests_are_bounded_and_small_calls_go_on(self):
        server = self.own_server("--memory-budget", "128MiB")
        hog = self.raw(server)
        for _ in range(4):
            hog.call(EVAL, prefix(16 * MIB))
        hog.flush()
        self.assertFails("RESOURCE_EXHAUSTED", "try again", server.Eval, script="#" * MIB)
        self.assertEqual(server.run("expr 42"), "42")
        hog.close()
        wait_until(lambda: server.start("Eval", script="#" * MIB).code().name == "OK")

    def test_many_large_requests_reset_no_running_call(self):
        server = self.own_server("--memory-budget", "128MiB")
        session = server.new_session()
        running = session.occupy(SLEEP)
        request = pb.EvalRequest(script="#" * 15 * MIB).SerializeToString()
        calls = [server.channel.unary_unary(EVAL).future(request) for _ in range(40)]
        for call in calls:
            self.assertTrue(call.code().name == "OK" or was_refused(call), call)
        self.assertTrue(session.Interrupt().was_running)
        self.assertStopped(running.result(), pb.STOP_INTERRUPTED)


class PublicServiceTest(WireTest):
    def test_their_streams_are_bounded_and_take_no_threads(self):
        server = self.with_token()
        server.headers = [("authorization", "Bearer " + "a" * 16)]
        threads = process_status(server.daemon, "Threads")
        for path, request in (REFLECTION, LIST_SERVICES), (WATCH, b""):
            def ask():
                return next(server.channel.stream_stream(path)(iter([request])))
            connection = self.raw(server)
            for _ in range(1000):
                connection.call(path, prefix(len(request)) + request)
                connection.read_until(DATA)
            self.assertFails("RESOURCE_EXHAUSTED", "limit of 1000 streams", ask)
            self.assertLess(process_status(server.daemon, "Threads"), threads + 10)
            self.assertAnswer(self.attach(client=server).run("expr 42"), 0, "42")
            connection.close()
            wait_until(lambda: server.channel.stream_unary(REFLECTION).future(
                iter([LIST_SERVICES])).code().name == "OK")

    def test_reflection_answers_what_it_lacks_and_refuses_large_requests(self):
        ask = self.own_server().channel.stream_stream(REFLECTION)
        missing, services = ask(iter([b"\x22\x04nope", LIST_SERVICES]))
        self.assertIn(b"no such file, symbol or type", missing)
        self.assertIn(b"tcleval.v1.EvalService", services)
        self.assertFails("RESOURCE_EXHAUSTED", "larger than", next,
                         ask(iter([b"\x0a\x80\x80\x02" + b"x" * 32768])))


class RefusalTest(WireTest):
    def test_the_daemons_refusals_are_marked(self):
        server = self.with_token("--max-sessions", "1")
        self.assertTrue(was_refused(self.assertFails("UNAUTHENTICATED", "", server.run, "")))
        server.headers = [("authorization", "Bearer " + "a" * 16)]
        session = server.new_session()
        for status, call in (("RESOURCE_EXHAUSTED", server.CreateSession),
                             ("ALREADY_EXISTS", session.CreateSession),
                             ("INVALID_ARGUMENT", session.Eval),
                             ("NOT_FOUND", server.bound_to("missing").export),
                             ("FAILED_PRECONDITION", lambda: session.PutFile(path="/tmp"))):
            self.assertTrue(was_refused(self.assertFails(status, "", call)), status)

    def test_a_failure_after_the_script_ran_is_not_marked(self):
        server = self.own_server()
        session = server.new_session(durable=True)
        with grpc.insecure_channel(server.daemon.address) as channel:
            failure = self.assertFails("RESOURCE_EXHAUSTED", "", Client(channel, session.id).run,
                                       "incr n; string repeat x 5000000")
        self.assertFalse(was_refused(failure))
        self.assertEqual(session.run("set n"), "1")

    def test_a_retry_whose_answer_was_dropped_is_not_marked(self):
        session = self.own_server().new_session(memory_bytes=MIB)
        for request_id in "abcd":
            session.Eval(script="string repeat x 400000", options={"request_id": request_id})
        self.assertFalse(was_refused(self.assertFails(
            "FAILED_PRECONDITION", "has run", session.Eval, script="string repeat x 400000",
            options={"request_id": "a"})))


if __name__ == "__main__":
    unittest.main()
