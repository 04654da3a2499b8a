"""Shows what a command can do while it is pending:  host.py HOST:PORT"""

import sys

import grpc

from client.examples.attachment import BREAK, OK, Attachment
from client.examples.connection import connect, explain

SCRIPT = """
    set where global
    proc work {} {
        set where local
        foreach turn {1 2 3} {look $turn}
        puts "the loop ended in turn $turn"
    }
    work
"""


def look(tcl: Attachment, arguments: list[str]) -> tuple[int, str]:
    if arguments == ["2"]:
        return BREAK, ""
    print("Eval sees", tcl.run(script="set where").result)
    print("GlobalEval sees", tcl.run(global_script="set where").result)
    print("a nested break gives", tcl.run(script="break").code, flush=True)
    return OK, ""


def main(address: str) -> None:
    with Attachment(connect(address), {"look": look}) as tcl:
        response = tcl.run(script=SCRIPT)
    if response.code != OK:
        sys.exit(response.error.info)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: host.py HOST:PORT")
    try:
        main(sys.argv[1])
    except grpc.RpcError as failure:
        sys.exit(explain(failure))
