"""The client's half of Attach, for the Python examples. Copy it to make a host of your own."""

import queue
import sys
from typing import Any, BinaryIO, Callable, Mapping

import grpc
from tcleval.v1 import eval_pb2 as pb
from tcleval.v1 import eval_pb2_grpc

OK, ERROR, RETURN, BREAK, CONTINUE = range(5)

# A command takes the attachment and the arguments, and returns a Tcl code and a result.
Command = Callable[["Attachment", list[str]], tuple[int, str]]


class Attachment:
    """With no `session_id`, the interpreter lives as long as the `with` block."""

    def __init__(self, channel: grpc.Channel, commands: Mapping[str, Command],
                 session_id: str = "", out: BinaryIO = sys.stdout.buffer) -> None:
        self._commands = commands
        self._out = out
        self._requests: queue.SimpleQueue[pb.AttachRequest | None] = queue.SimpleQueue()
        self._responses = eval_pb2_grpc.EvalServiceStub(channel).Attach(
            iter(self._requests.get, None))
        self._send(open=pb.AttachOpen(session_id=session_id, commands=commands))
        next(self._responses)

    def __enter__(self) -> "Attachment":
        return self

    def __exit__(self, *exception: object) -> None:
        self._requests.put(None)
        self._responses.cancel()

    def run(self, **step: Any) -> pb.EvalResponse:
        """Runs a Step, such as script="...". Inside a command, the step is nested."""
        self._send(step=pb.Step(**step))
        while not (message := next(self._responses)).HasField("response"):
            if message.HasField("command_call"):
                name, *arguments = message.command_call.words
                code, result = self._commands[name](self, arguments)
                self._send(command_result=pb.CommandResult(code=code, result=result))
            elif message.input_wanted:
                self._send(input=sys.stdin.buffer.readline())
            else:
                stream = self._out if message.output.out else sys.stderr.buffer
                stream.write(message.output.out or message.output.err)
                stream.flush()
        return message.response

    def _send(self, **request: Any) -> None:
        self._requests.put(pb.AttachRequest(**request))
