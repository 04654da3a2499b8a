"""Keeps a procedure in a session and calls it:  hello.py HOST:PORT"""

import sys

import grpc
from tcleval.v1 import eval_pb2, eval_pb2_grpc

from client.examples.connection import connect, explain


def show(response: eval_pb2.EvalResponse) -> None:
    if response.code != 0:
        sys.exit(response.error.info)
    if response.result:
        print(response.result)


def main(address: str) -> None:
    tcl = eval_pb2_grpc.EvalServiceStub(connect(address))
    session = tcl.CreateSession(eval_pb2.CreateSessionRequest()).session_id
    try:
        show(tcl.Eval(eval_pb2.EvalRequest(
            session_id=session,
            script='proc greet {name} {return "Hello, $name!"}')))
        # The words of a Call are data: nothing in them is run.
        show(tcl.Call(eval_pb2.CallRequest(
            session_id=session, words=["greet", "[exit] $world"])))
        show(tcl.ExprString(eval_pb2.ExprRequest(
            session_id=session, expression="2**100")))
    finally:
        tcl.DeleteSession(eval_pb2.SessionRequest(session_id=session))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: hello.py HOST:PORT")
    try:
        main(sys.argv[1])
    except grpc.RpcError as failure:
        sys.exit(explain(failure))
