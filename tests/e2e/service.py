"""A small client of a real daemon, and a base class for tests that use one."""

import datetime
import queue
import subprocess
import time
import unittest

import grpc
from google.protobuf import duration_pb2
from tcleval.v1 import eval_pb2 as pb
from tcleval.v1 import eval_pb2_grpc

from tests.e2e.daemon import TCLEVALD, Daemon

KIB = 1 << 10
MIB = 1 << 20
SPIN = "while 1 {}"
SLEEP = "after 3600000"

# Only a hung daemon takes this long.
TIMEOUT = 120

# These are serialized HealthCheckResponse messages.
SERVING = b"\x08\x01"
NOT_SERVING = b"\x08\x02"

ALL_METHODS = pb.DESCRIPTOR.services_by_name["EvalService"].methods_by_name
STREAMS = ("Attach", "ExportSession", "ImportSession")
METHODS = {name: method for name, method in ALL_METHODS.items() if name not in STREAMS}


def seconds(count):
    duration = duration_pb2.Duration()
    duration.FromTimedelta(datetime.timedelta(seconds=count))
    return duration


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the condition never came to hold")
        time.sleep(0.005)


def cause_of(call):
    """The tcleval-cause trailer of a call that has ended, or None."""
    return dict(call.trailing_metadata() or ()).get("tcleval-cause")


def run_daemon(*flags, **env):
    return subprocess.run([TCLEVALD, *flags], env={"TCLEVALD_LISTEN": "127.0.0.1:0", **env},
                          capture_output=True, text=True, timeout=TIMEOUT)


def check_health(client, service=""):
    request = b"\x0a%c%b" % (len(service), service.encode())
    return client.channel.unary_unary("/grpc.health.v1.Health/Check")(request, TIMEOUT)


def process_status(daemon, field):
    """A number from the daemon's /proc status, such as Threads or VmRSS."""
    with open(f"/proc/{daemon.process.pid}/status", encoding="utf-8") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field + ":"))


class Client:
    """`client.Eval(script="...")` makes the request from its keywords, and calls.

    A client that is bound to a session fills in `session_id`.
    """

    def __init__(self, channel, session_id=None, headers=()):
        self.channel = channel
        self.id = session_id
        self.headers = headers
        self._stub = eval_pb2_grpc.EvalServiceStub(channel)

    @classmethod
    def connect(cls, address):
        return cls(grpc.insecure_channel(address, options=[
            ("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0),
            ("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 200)]))

    def _request(self, rpc, fields):
        request_type = METHODS[rpc].input_type
        if self.id is not None and "session_id" in request_type.fields_by_name:
            fields["session_id"] = self.id
        return getattr(pb, request_type.name)(**fields)

    def __getattr__(self, rpc):
        method = getattr(self._stub, rpc)
        return lambda timeout=TIMEOUT, **fields: method(
            self._request(rpc, fields), timeout, self.headers)

    def start(self, rpc, timeout=TIMEOUT, **fields):
        """Sends a call, and returns its future."""
        return getattr(self._stub, rpc).future(self._request(rpc, fields), timeout, self.headers)

    def bound_to(self, session_id):
        return Client(self.channel, session_id, self.headers)

    def new_session(self, durable=False, **limits):
        return self.bound_to(self.CreateSession(limits=limits, durable=durable).session_id)

    def fork(self, **target):
        return self.bound_to(self.ForkSession(target=target).session_id)

    def export(self):
        chunks = self._stub.ExportSession(pb.SessionRequest(session_id=self.id), TIMEOUT,
                                          self.headers)
        return b"".join(chunk.data for chunk in chunks)

    def import_session(self, snapshot, piece=MIB, **target):
        requests = [pb.ImportSessionRequest(target=target)] + [
            pb.ImportSessionRequest(data=snapshot[at:at + piece])
            for at in range(0, len(snapshot), piece)]
        made = self._stub.ImportSession(iter(requests), TIMEOUT, self.headers)
        return self.bound_to(made.session_id)

    def names(self):
        return [session.session_id for session in self.ListSessions().sessions]

    def run(self, script):
        """The result of a script that must succeed."""
        response = self.Eval(script=script)
        if response.code != 0:
            raise AssertionError(response.error.info)
        return response.result

    def occupy(self, script=SPIN, **fields):
        """Starts an endless script. Returns its future once the session is busy.

        If this is the session's first call, it has run for at least one slice by then.
        """
        future = self.start("Eval", script=script, **fields)

        def has_started():
            session = self.GetSession()
            return future.done() or (session.busy and session.memory_used_bytes > 0)
        wait_until(has_started)
        return future


class Stream:
    """An Attach call, message by message. It collects output while it awaits other messages."""

    def __init__(self, client, *commands, opens=True, timeout=TIMEOUT, **fields):
        self.out = b""
        self._requests = queue.SimpleQueue()
        self._call = eval_pb2_grpc.EvalServiceStub(client.channel).Attach(
            iter(self._requests.get, None), timeout, client.headers)
        if opens:
            self.send(open={"session_id": client.id, "commands": commands, **fields})
            self.opened = self.expect("opened")

    def send(self, **request):
        self._requests.put(pb.AttachRequest(**request))

    def step(self, script, **request):
        self.send(step={"script": script}, **request)

    def answer(self, result="", **fields):
        self.send(command_result={"result": result, **fields})

    def next(self):
        return next(self._call)

    def expect(self, kind):
        while (message := self.next()).HasField("output"):
            self.out += message.output.out
        assert message.WhichOneof("kind") == kind, message
        return getattr(message, kind)

    def call(self):
        return list(self.expect("command_call").words)

    def response(self):
        return self.expect("response")

    def run(self, script):
        self.step(script)
        return self.response()

    def end_requests(self):
        self._requests.put(None)

    def status(self):
        """Reads to the end, sets `details` and `cause`, and returns the name of the status."""
        try:
            for _ in self._call:
                pass
        except grpc.RpcError:
            pass
        self.end_requests()
        self.details = self._call.details()
        self.cause = cause_of(self._call)
        return self._call.code().name

    def close(self):
        self.end_requests()
        return self.status()

    def cancel(self):
        self._call.cancel()
        self.end_requests()


class ServiceTest(unittest.TestCase):
    """`self.server` and `self.session` are clients of a daemon that the class shares."""

    FLAGS = ()

    @classmethod
    def setUpClass(cls):
        cls.daemon = cls.enterClassContext(Daemon(*cls.FLAGS))
        cls.server = Client.connect(cls.daemon.address)
        cls.addClassCleanup(cls.server.channel.close)

    def setUp(self):
        self.session = self.server.new_session()

    def own_server(self, *flags, **options):
        """Starts a daemon for this test alone. Returns a client, whose `daemon` is that one."""
        daemon = self.enterContext(Daemon(*flags, **options))
        client = Client.connect(daemon.address)
        client.daemon = daemon
        self.addCleanup(client.channel.close)
        return client

    def attach(self, *commands, client=None, **options):
        stream = Stream(client or self.session, *commands, **options)
        self.addCleanup(stream.cancel)
        return stream

    def assertAnswer(self, response, code, result):
        self.assertEqual((response.code, response.result), (code, result))
        self.assertEqual(response.HasField("error"), code == 1)

    def assertValue(self, response, value):
        self.assertEqual(response.code, 0, response.result)
        self.assertTrue(response.HasField("value"))
        self.assertEqual(response.value, value)

    def assertNoValue(self, response, message):
        self.assertAnswer(response, 1, message)
        self.assertFalse(response.HasField("value"))

    def assertStopped(self, response, stop):
        self.assertEqual((response.code, response.error.stop), (1, stop), response.result)

    def assertRefusal(self, process, status, message):
        self.assertEqual((process.returncode, process.stdout), (status, ""))
        self.assertRegex(process.stderr, r"\Atclevald: [^\n]*\n\Z")
        self.assertIn(message, process.stderr)

    def assertFails(self, status, message, call, *arguments, **fields):
        """Checks the name of the call's status and a part of its message. Returns the error."""
        with self.assertRaises(grpc.RpcError) as failure:
            call(*arguments, **fields)
        self.assertEqual(failure.exception.code().name, status, failure.exception.details())
        self.assertIn(message, failure.exception.details())
        return failure.exception
