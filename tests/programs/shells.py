"""Runs programs on tclsh and on the product, and finds where their outputs differ."""

import itertools
import os
import pathlib
import re
import select
import subprocess
import time
from typing import Callable, NamedTuple, Optional, Union

DRIVER = pathlib.Path(__file__).with_name("driver.tcl").resolve()
END = b"#end\n"
# A program takes about a millisecond. The product gets longer, as it may run under a sanitizer,
# and since its timeout is a failure while tclsh's only skips a seed.
TCLSH_SECONDS = 2.0
PRODUCT_SECONDS = 20.0
MAX_OUTPUT_BYTES = 4 << 20
# A shell is restarted after this many programs, since tclsh leaks memory in some of them.
PROGRAMS_PER_PROCESS = 1000

Replacement = Union[str, Callable[[re.Match[str]], str]]

# These hide what docs/tcl.md lists as different on purpose.
NORMALIZATIONS: tuple[tuple[re.Pattern[str], Replacement], ...] = (
    # Automatic names count separately in each interpreter.
    (re.compile(r"::oo::Obj\d+"), "::oo::Obj"),
    # In tclsh, the choice between these two depends on how the value was last used.
    (re.compile(r"TCL VALUE INTEGER"), "TCL VALUE NUMBER"),
    # A stray `break` or `continue`, and an error that is given its errorInfo, have the line of
    # tclsh's previous error.
    (re.compile(r"(?s)(outside of a loop|given|given info)\n.*?(invoked from within|\n[^-\s]|$)"),
     lambda match: re.sub(r"line \d+", "line N", match[0])),
    # When tclsh's `incr` creates a variable, it leaves behind the message of the failed read, and
    # an inlined `break`, `continue` or `tailcall` does not clear that.
    (re.compile(r"""(?m)^(code [234]) {can't read "[^"]*": no such [a-z ]+}$"""), r"\1 {}"),
    # For a class that has been destroyed, tclsh reads the name from freed memory.
    (re.compile(r'\((class|object) "(?!::\w)[^"]*" '), r'(\1 "" '),
    # tclsh names the object here if it has cached the method's chain from a public call.
    (re.compile(r'\(in "::\w+ eval" script'), '(in "my eval" script'),
)


class Output(NamedTuple):
    text: str
    finished: bool  # False if the shell crashed or hung. The text's last line then says which.


class Shell:
    """A process that runs driver.tcl. It is started on demand, and again after a failure."""

    def __init__(self, executable: str, seconds: float, ignore: Optional[re.Pattern[str]]) -> None:
        self.executable = executable
        self.seconds = seconds
        self.ignore = ignore
        self.process: Optional[subprocess.Popen[bytes]] = None
        self.programs = 0

    def stop(self) -> None:
        if self.process:
            with self.process:
                self.process.kill()
        self.process = None
        self.programs = 0

    def run(self, program: str) -> Output:
        if self.programs == PROGRAMS_PER_PROCESS:
            self.stop()
        if not self.process:
            self.process = subprocess.Popen(
                [self.executable, str(DRIVER)], bufsize=0, stdin=subprocess.PIPE,
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                env={**os.environ, "LANG": "C.UTF-8"})
        self.programs += 1
        data, failure = self.exchange(self.process, program.encode() + END)
        text = data.decode(errors="replace")
        if failure:
            self.stop()
            return Output(f"{text[-2000:]}\n({failure})\n", False)
        for pattern, replacement in NORMALIZATIONS:
            text = pattern.sub(replacement, text)
        if self.ignore:
            text = "".join(itertools.filterfalse(self.ignore.search, text.splitlines(True)))
        return Output(text, True)

    def exchange(self, process: "subprocess.Popen[bytes]", request: bytes) -> tuple[bytes, str]:
        """Returns what the shell printed, and how it failed, or "" if it did not."""
        assert process.stdin and process.stdout
        deadline = time.monotonic() + self.seconds
        try:
            # A program is far smaller than a pipe's buffer, so this write cannot block.
            process.stdin.write(request)
        except BrokenPipeError:
            return b"", f"the shell exited with status {process.wait()}"
        data = b""
        while not data.endswith(END):
            if not select.select([process.stdout], [], [], max(0, deadline - time.monotonic()))[0]:
                return data, "the shell hung"
            chunk = os.read(process.stdout.fileno(), 1 << 16)
            if not chunk:
                return data, f"the shell exited with status {process.wait()}"
            data += chunk
            if len(data) > MAX_OUTPUT_BYTES:
                return data, "the shell printed too much"
        return data[:-len(END)], ""


class Difference(NamedTuple):
    line: int  # Counted from 0.
    expected: str
    actual: str


class Comparison(NamedTuple):
    program: str
    expected: Output
    actual: Output

    @property
    def skipped(self) -> bool:
        return not self.expected.finished

    @property
    def differs(self) -> bool:
        return not self.skipped and self.expected != self.actual

    def first_difference(self) -> Difference:
        if not self.actual.finished:
            lines = self.actual.text.splitlines()
            return Difference(len(lines) - 1, "", lines[-1])
        pairs = itertools.zip_longest(self.expected.text.split("\n"), self.actual.text.split("\n"),
                                      fillvalue="(no line)")
        return next(Difference(i, expected, actual)
                    for i, (expected, actual) in enumerate(pairs) if expected != actual)


class Shells:
    """tclsh and the product, side by side."""

    def __init__(self, product: str, ignore: Optional[re.Pattern[str]]) -> None:
        """Lines of output that contain a match for `ignore` are not compared."""
        self.tclsh = Shell("tclsh8.6", TCLSH_SECONDS, ignore)
        self.product = Shell(product, PRODUCT_SECONDS, ignore)

    def stop(self) -> None:
        self.tclsh.stop()
        self.product.stop()

    def compare(self, program: str) -> Comparison:
        expected = self.tclsh.run(program)
        actual = self.product.run(program) if expected.finished else expected
        return Comparison(program, expected, actual)

    def compare_and_confirm(self, program: str) -> Comparison:
        """Like compare, but asks a new tclsh before it reports a difference or a skip.

        Some programs corrupt tclsh's memory, and the damage may only show in a later one.
        """
        comparison = self.compare(program)
        if comparison.skipped:
            return self.compare(program)
        if comparison.differs:
            self.tclsh.stop()
            return comparison._replace(expected=self.tclsh.run(program))
        return comparison
