"""Runs the `load` program against a server."""

import subprocess
from typing import NamedTuple, Sequence


class Figures(NamedTuple):
    per_second: float
    median_us: float
    p99_us: float


def load(kind: str, address: str, sessions: Sequence[str], script: str = "set a 1",
         seconds: float = 0.5, pause_ms: int = 0) -> Figures:
    command = ["tests/bench/load", kind, address, str(seconds), str(pause_ms), script, *sessions]
    return Figures(*map(float, subprocess.check_output(command).split()))
