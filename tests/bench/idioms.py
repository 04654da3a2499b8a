"""Looks for cliffs: idioms that are slower than on tclsh8.6, or that grow faster.

The idioms are in tests/bench/idioms/. Each runs at two sizes, the second four
times the first, which are chosen so that tclsh takes long enough to measure.
A time is the processor time of a whole process, less that of starting up. An
idiom that looks like a cliff is measured again, and its least times are kept.
"""

import argparse
import dataclasses
import fnmatch
import math
import pathlib
import re
import resource
import statistics
import subprocess
import sys

FOLDER = pathlib.Path(__file__).resolve().parent / "idioms"
HARNESS = FOLDER / "harness.tcl"
FIRST_SIZE = 32
STEP = 4
ENOUGH_MS = 40
# A shorter time is mostly noise, so it is rounded up to this.
LEAST_MS = 2
# Linear work grows by STEP, and quadratic work by its square. This lies between them.
GROWTH_MARGIN = 2
RETRIES = 2


@dataclasses.dataclass(frozen=True)
class Idiom:
    file: pathlib.Path
    name: str


@dataclasses.dataclass
class Shell:
    command: list[str]
    start_up_ms: float = 0

    def run(self, idiom: Idiom, size: int) -> tuple[float, str]:
        """The milliseconds that an idiom takes, and what it prints."""
        before = processor_time()
        done = subprocess.run([*self.command, str(HARNESS), str(idiom.file), idiom.name, str(size)],
                              capture_output=True, text=True, errors="replace")
        milliseconds = (processor_time() - before) * 1000 - self.start_up_ms
        output = done.stdout if done.returncode == 0 else f"failed: {done.stderr}"
        return max(milliseconds, LEAST_MS), output.partition("\n")[0]

    def measure_start_up(self, file: pathlib.Path) -> None:
        self.start_up_ms = 0
        self.start_up_ms = min(self.run(Idiom(file, "nothing"), 0)[0] for _ in range(5))


@dataclasses.dataclass
class Times:
    small: float = math.inf
    large: float = math.inf

    def improve(self, small: float, large: float) -> None:
        self.small, self.large = min(self.small, small), min(self.large, large)

    @property
    def growth(self) -> float:
        return self.large / self.small


@dataclasses.dataclass
class Result:
    size: int
    theirs: Times
    ours: Times
    difference: str = ""

    @property
    def ratio(self) -> float:
        return self.theirs.large / self.ours.large

    @property
    def is_slower(self) -> bool:
        return self.ratio < 1

    @property
    def grows_faster(self) -> bool:
        return self.ours.growth > GROWTH_MARGIN * max(self.theirs.growth, STEP)

    @property
    def is_cliff(self) -> bool:
        return self.is_slower or self.grows_faster


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def find_idioms(patterns: list[str]) -> list[Idiom]:
    return [
        Idiom(file, name)
        for file in sorted(FOLDER.glob("*.tcl"))
        for name in re.findall(r"^(?:idiom|program) (\w+)", file.read_text("utf-8"), re.MULTILINE)
        if not patterns or any(pattern == file.stem or fnmatch.fnmatch(name, pattern)
                               for pattern in patterns)
    ]


def measure(tclsh: Shell, product: Shell, idiom: Idiom) -> Result:
    size = FIRST_SIZE * STEP
    small, large = tclsh.run(idiom, FIRST_SIZE), tclsh.run(idiom, size)
    while large[0] < ENOUGH_MS and not large[1].startswith("failed"):
        size *= STEP
        small, large = large, tclsh.run(idiom, size)
    if large[1].startswith("failed"):
        sys.exit(f"{idiom.name}: tclsh8.6 {large[1]}")

    result = Result(size, Times(small[0], large[0]), Times())
    for attempt in range(1 + RETRIES):
        if attempt > 0:
            result.theirs.improve(tclsh.run(idiom, size // STEP)[0], tclsh.run(idiom, size)[0])
        our_small, our_large = product.run(idiom, size // STEP), product.run(idiom, size)
        result.ours.improve(our_small[0], our_large[0])
        for ours, theirs in ((our_small[1], small[1]), (our_large[1], large[1])):
            if ours != theirs:
                result.difference = f"printed `{ours}`, not `{theirs}`"
        # Noise cannot explain a large gap, and measuring it again would take long.
        if result.difference or not result.is_cliff or result.ratio < 1 / STEP:
            break
    return result


def print_row(idiom: Idiom, result: Result) -> None:
    print(f"| {idiom.name} | {result.size} | {result.theirs.large:.0f} | {result.ours.large:.0f} "
          f"| {result.ratio:.2f} | {result.theirs.growth:.1f} | {result.ours.growth:.1f} "
          f"| {result.difference} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("product", type=pathlib.Path)
    parser.add_argument("names", nargs="*",
                        help="files, or glob patterns for idioms; the default is all")
    parser.add_argument("--verbose", action="store_true", help="list every idiom, not only cliffs")
    args = parser.parse_intermixed_args()
    idioms = find_idioms(args.names)
    if not idioms:
        sys.exit("no idiom has such a name")

    tclsh = Shell(["tclsh8.6"])
    product = Shell([str(args.product.resolve()), "--time-limit", "3s"])
    print("| idiom | size | tclsh8.6, ms | tcleval, ms | times as fast as tclsh "
          "| tclsh's growth | tcleval's growth | difference |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    results = []
    for i, idiom in enumerate(idioms):
        if i == 0 or idiom.file != idioms[i - 1].file:
            tclsh.measure_start_up(idiom.file)
            product.measure_start_up(idiom.file)
        results.append(result := measure(tclsh, product, idiom))
        if args.verbose or result.is_cliff or result.difference:
            print_row(idiom, result)
    differences = sum(bool(result.difference) for result in results)
    print(f"\nOf {len(results)} idioms, {sum(result.is_slower for result in results)} are slower "
          f"than on tclsh8.6, {sum(result.grows_faster for result in results)} grow faster and "
          f"{differences} print something else; the geometric mean is "
          f"{statistics.geometric_mean(result.ratio for result in results):.1f} times as fast.")
    sys.exit(1 if differences else 0)


if __name__ == "__main__":
    main()
