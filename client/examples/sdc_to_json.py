"""Evaluates an SDC constraints file on a tclevald, and prints its constraints as JSON.

The file is Tcl, so it may use variables, loops and procedures. It may `source` files from its own
folder and below. There is no design here, so a query such as [get_ports a*] stays a query.
"""

import argparse
import functools
import json
import math
import os
import re
import sys
from pathlib import Path
from typing import Any

import grpc

from client.examples.attachment import ERROR, OK, Attachment, Command
from client.examples.connection import connect, explain
from client.examples.sdc_commands import (CONSTRAINTS, QUERIES, REPEATABLE, UsageError, Word,
                                          read_words)

# This script returns the file and line of the innermost command that comes from a file.
WHERE = """
    for {set i [info frame]} {$i > 0} {incr i -1} {
        set frame [info frame $i]
        if {[dict exists $frame file]} {return "[dict get $frame line] [dict get $frame file]"}
    }
"""
SEPARATOR = "\x1f"


class Reader:
    def __init__(self, path: Path) -> None:
        self.constraints: list[dict[str, Any]] = []
        self._path = path
        self._queries: dict[str, dict[str, Any]] = {}
        self._failure = ("", "")  # The last error from a command here, and its place.

    def commands(self) -> dict[str, Command]:
        actions: dict[str, Command] = {
            **{name: functools.partial(self._constrain, name) for name in CONSTRAINTS},
            **{name: functools.partial(self._query, name) for name in QUERIES},
            "source": self._source,
            "unknown": self._unknown,
        }
        return {name: functools.partial(self._guard, name, action)
                for name, action in actions.items()}

    def read(self, tcl: Attachment) -> str | None:
        """Evaluates the file, and returns what is wrong with it."""
        response = tcl.run(file={"path": str(self._path), "content": self._path.read_bytes()})
        if response.code == OK and response.exit_status == 0:
            return None
        if response.code == OK:
            return f"{self._path}: exit {response.exit_status}"
        message, place = self._failure
        if message == response.result:
            return f"{place}: {message}"
        return f"{self._path}:{response.error.line}: {response.error.info}"

    def _guard(self, name: str, action: Command, tcl: Attachment,
               arguments: list[str]) -> tuple[int, str]:
        try:
            return action(tcl, arguments)
        except UsageError as error:
            message = str(error) if name == "unknown" else f"{name}: {error}"
            self._failure = message, "{}:{}".format(*self._where(tcl))
            return ERROR, message

    def _where(self, tcl: Attachment) -> tuple[str, int]:
        found = tcl.run(call={"words": ["::apply", f"{{}} {{{WHERE}}}"]})
        match = re.fullmatch(r"(\d+) (.*)", found.result, re.DOTALL)
        return (match[2], int(match[1])) if match else (str(self._path), 0)

    def _constrain(self, name: str, tcl: Attachment, arguments: list[str]) -> tuple[int, str]:
        if name == "current_design" and not arguments:
            return self._remember({"query": name})
        file, line = self._where(tcl)
        described = self._describe(tcl, read_words(CONSTRAINTS[name], arguments))
        self.constraints.append({"command": name, "file": file, "line": line, **described})
        return OK, ""

    def _query(self, name: str, tcl: Attachment, arguments: list[str]) -> tuple[int, str]:
        return self._remember(
            {"query": name, **self._describe(tcl, read_words(QUERIES[name], arguments))})

    def _remember(self, query: dict[str, Any]) -> tuple[int, str]:
        handle = f"_query{len(self._queries)}_"
        self._queries[handle] = query
        return OK, handle

    def _source(self, tcl: Attachment, arguments: list[str]) -> tuple[int, str]:
        [word] = read_words("S", arguments)
        folder = self._path.parent
        path = Path(word.text) if Path(word.text).is_relative_to(folder) else folder / word.text
        if not path.resolve().is_relative_to(folder.resolve()):
            raise UsageError(f'"{word.text}" is outside the folder of {self._path.name}')
        if not path.is_file():
            raise UsageError(f'no file "{word.text}"')
        response = tcl.run(file={"path": str(path), "content": path.read_bytes()})
        if response.code == ERROR and response.result != self._failure[0]:
            self._failure = response.result, f"{path}:{response.error.line}"
        return response.code, response.result

    def _unknown(self, tcl: Attachment, arguments: list[str]) -> tuple[int, str]:
        # Design tools let a bus bit, as in data[3] or data[*], go unquoted.
        if len(arguments) == 1 and re.fullmatch(r"[\d:*?]+", arguments[0]):
            return OK, f"[{arguments[0]}]"
        raise UsageError(f'invalid command name "{arguments[0]}"')

    def _describe(self, tcl: Attachment, words: list[Word]) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for word in words:
            if word.option in REPEATABLE:
                options.setdefault(word.option, []).append(self._value(tcl, word))
            elif word.option is not None:
                options[word.option] = self._value(tcl, word)
        operands = [self._value(tcl, word) for word in words if word.option is None]
        return {"options": options, "arguments": operands}

    def _value(self, tcl: Attachment, word: Word) -> Any:
        if word.kind == "N":
            return to_number(word.text)
        if word.kind == "L":
            return [to_number(item) for item in split(tcl, word.text)]
        if word.kind == "O":
            return [self._queries.get(item, item) for item in split(tcl, word.text)]
        return word.text if word.kind else True


def split(tcl: Attachment, text: str) -> list[str]:
    response = tcl.run(call={"words": ["::join", text, SEPARATOR]})
    if response.code != OK:
        raise UsageError(response.result)
    items: list[str] = response.result.split(SEPARATOR) if response.result else []
    return items


def to_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise UsageError(f'expected a number but got "{text}"')
    return int(number) if number.is_integer() else number


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--server", default=os.environ.get("TCLEVAL_SERVER") or "127.0.0.1:7878")
    args = parser.parse_args()
    os.chdir(os.environ.get("BUILD_WORKING_DIRECTORY", "."))  # Under `bazel run`.

    reader = Reader(args.file)
    try:
        channel = connect(args.server)
        with Attachment(channel, reader.commands(), out=sys.stderr.buffer) as tcl:
            error = reader.read(tcl)
    except OSError as failure:
        error = f"{failure.filename}: {failure.strerror}"
    except grpc.RpcError as failure:
        error = f"{args.server}: {explain(failure)}"
    if error is not None:
        sys.exit(error)
    json.dump({"constraints": reader.constraints}, sys.stdout, indent=2)
    print()


if __name__ == "__main__":
    main()
