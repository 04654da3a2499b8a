"""Runs the same scripts on tcleval, tclsh8.6 and Jim, and their twins on Lua.

A script's time is the least processor time that its whole process took, over
runs that take turns between the shells. Each must print what tclsh8.6 does;
Jim is left out of a script that it cannot run so.

Each script runs in a temporary folder. If there is a script of the same name
in `inputs`, tclsh8.6 first runs that there, untimed, to write the input files.
"""

import argparse
import os
import pathlib
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Optional

from tests.bench import chart

FOLDERS = ("applications", "programs", "kernels")
STARTS = 200


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str], folder: str) -> tuple[float, Optional[bytes]]:
    """The milliseconds that a command takes, and what it prints if it succeeds."""
    before = processor_time()
    done = subprocess.run(command, capture_output=True, cwd=folder)
    return (processor_time() - before) * 1000, done.stdout if done.returncode == 0 else None


def measure(product: str, script: pathlib.Path, folder: str, runs: int) -> dict[str, float]:
    if (generator := script.parent / "inputs" / script.name).exists():
        subprocess.run(["tclsh8.6", generator], cwd=folder, check=True)
    # With a time limit, so that the checks which the daemon needs are on.
    commands = {"tclsh": ["tclsh8.6", str(script)], "jim": ["jimsh", str(script)],
                "ours": [product, "--time-limit", "10m", str(script)]}
    if (twin := script.with_suffix(".lua")).exists():
        commands["lua"] = ["lua5.4", str(twin)]
    best: dict[str, float] = {}
    wanted = None
    for _ in range(runs):
        for shell, command in list(commands.items()):
            milliseconds, output = run(command, folder)
            wanted = output if shell == "tclsh" else wanted
            if output and output == wanted:
                best[shell] = min(best.get(shell, milliseconds), milliseconds)
            elif shell == "jim":
                del commands[shell]
            else:
                sys.exit(f"{script.name}: {command[0]} printed {output!r}, not {wanted!r}")
    return best


def table(product: str, folder: str, scripts: list[pathlib.Path], runs: int) -> dict[str, float]:
    print(f"| {folder}, in ms | tclsh8.6 | Jim | Lua 5.4 | tcleval | times as fast as tclsh |")
    print("|---|--:|--:|--:|--:|--:|")
    ratios = {}
    for script in scripts:
        with tempfile.TemporaryDirectory() as working_folder:
            best = measure(product, script, working_folder, runs)
        ratios[script.stem] = best["tclsh"] / best["ours"]
        cells = (f"{best[shell]:.0f}" if shell in best else ""
                 for shell in ("tclsh", "jim", "lua", "ours"))
        print(f"| {script.stem} | {' | '.join(cells)} | {ratios[script.stem]:.1f} |", flush=True)
    print(f"| geometric mean | | | | | {statistics.geometric_mean(ratios.values()):.1f} |\n")
    return ratios


def start_up(product: str) -> None:
    def wall(command: list[str]) -> float:
        start = time.monotonic()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return (time.monotonic() - start) * 1000

    pairs = [(wall(["tclsh8.6", os.devnull]), wall([product, "-e", "set a 1"]))
             for _ in range(STARTS)]
    theirs, ours = map(statistics.median, zip(*pairs))
    print(f"`tcleval -e 'set a 1'` takes {ours:.1f} ms, {ours / theirs:.2f} times the "
          f"{theirs:.1f} ms in which tclsh8.6 runs an empty file.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("product", type=os.path.abspath)
    parser.add_argument("names", nargs="*", help="scripts or folders; the default is all")
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--chart", type=pathlib.Path, help="where to draw the ratios, as SVG")
    args = parser.parse_intermixed_args()

    groups = {}
    for folder in FOLDERS:
        scripts = [
            script.resolve()
            for script in sorted(pathlib.Path(__file__).parent.glob(f"{folder}/*.tcl"))
            if not args.names or {folder, script.stem} & set(args.names)
        ]
        if scripts:
            groups[folder] = table(args.product, folder, scripts, args.runs)
    if not args.names:
        start_up(args.product)
    if args.chart:
        args.chart.write_text(chart.draw(groups), encoding="utf-8")


if __name__ == "__main__":
    main()
