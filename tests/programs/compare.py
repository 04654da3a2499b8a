"""Runs generated programs on tclsh8.6 and on the product, and reports those that differ.

Run it from the project's root, as `python3 -m tests.programs.compare PRODUCT`, or with
`bazel run //tests/programs:compare --`. The exit status is 1 if any program differs.
"""

import argparse
import collections
import concurrent.futures
import functools
import os
import re
import sys
import textwrap
from typing import Iterator

from tests.programs.generator import generate, source
from tests.programs.reducer import Reducer, signature
from tests.programs.shells import Comparison, Shells

SEEDS_PER_TASK = 250
CONTEXT_LINES = 10
# tclsh crashes on a few programs. If more are skipped than this, the comparison itself is broken.
MAX_SKIPPED_SHARE = 0.02

# A seed that differed or was skipped.
Finding = tuple[int, Comparison]


def check_seeds(arguments: argparse.Namespace, seeds: range) -> list[Finding]:
    findings = []
    shells = Shells(os.path.abspath(arguments.product), arguments.ignore)
    try:
        for seed in seeds:
            program = generate(seed)
            comparison = shells.compare_and_confirm(source(program))
            if comparison.differs and arguments.reduce:
                comparison = Reducer(shells, program, comparison).reduce()
            if comparison.differs or comparison.skipped:
                findings.append((seed, comparison))
    finally:
        shells.stop()
    return findings


def check_all(arguments: argparse.Namespace, seeds: range) -> Iterator[Finding]:
    tasks = [seeds[i:i + SEEDS_PER_TASK] for i in range(0, len(seeds), SEEDS_PER_TASK)]
    check = functools.partial(check_seeds, arguments)
    if arguments.jobs == 1:
        for task in tasks:
            yield from check(task)
        return
    with concurrent.futures.ProcessPoolExecutor(arguments.jobs) as pool:
        for findings in pool.map(check, tasks):
            yield from findings


def excerpt(text: str, line: int) -> str:
    """The part of an output that surrounds a line, with a mark wherever some is left out."""
    lines = text.splitlines()
    start, end = max(0, line - CONTEXT_LINES), line + CONTEXT_LINES + 1
    kept = ["..."] * (start > 0) + lines[start:end] + ["..."] * (end < len(lines))
    return "".join(each + "\n" for each in kept)


def print_groups(findings: list[Finding]) -> None:
    """Prints the shortest program of each group, starting with the largest group."""
    groups = collections.defaultdict(list)
    for finding in findings:
        groups[signature(finding[1])].append(finding)
    for group in sorted(groups.values(), key=len, reverse=True):
        group.sort(key=lambda finding: len(finding[1].program))
        seeds = " ".join(str(seed) for seed, _ in group[:10])
        print(f"\n==== {len(group)} like this, among them seeds {seeds}")
        shortest = group[0][1]
        line = shortest.first_difference().line
        for title, text in (("program", shortest.program),
                            ("tclsh", excerpt(shortest.expected.text, line)),
                            ("product", excerpt(shortest.actual.text, line))):
            print(f"{title}:\n{textwrap.indent(text, '    ')}", end="")


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("product", nargs="?", help="the tcleval to test")
    parser.add_argument("--first", type=int, default=0, metavar="N", help="the first seed")
    parser.add_argument("--count", type=int, default=2000, metavar="N", help="how many seeds")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="how many run at once")
    parser.add_argument("--show", type=int, metavar="SEED", help="only print this seed's program")
    parser.add_argument("--reduce", action="store_true",
                        help="shrink the programs that differ, and print one of each kind")
    parser.add_argument("--ignore", type=pattern, metavar="REGEX",
                        help="do not compare the lines of output that match, so that a frequent "
                             "difference does not hide the others")
    arguments = parser.parse_args()
    if arguments.show is None and not os.access(arguments.product or "", os.X_OK):
        parser.error("the product must be the path of an executable")
    if arguments.count < 1 or arguments.jobs < 1:
        parser.error("--count and --jobs must be positive")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    if arguments.show is not None:
        print(source(generate(arguments.show)), end="")
        return 0

    seeds = range(arguments.first, arguments.first + arguments.count)
    differing = []
    skipped = 0
    for seed, comparison in check_all(arguments, seeds):
        if comparison.skipped:
            skipped += 1
            print(f"seed {seed}: skipped for tclsh {comparison.expected.text.splitlines()[-1]}")
            continue
        differing.append((seed, comparison))
        if not arguments.reduce:
            _, expected, actual = comparison.first_difference()
            print(f"seed {seed}:\n  tclsh:   {expected[:200]}\n  product: {actual[:200]}")
    if arguments.reduce:
        print_groups(differing)
    print(f"\nOf {len(seeds)} programs, {len(differing)} differ and {skipped} were skipped.")
    return 1 if differing or skipped > 1 + MAX_SKIPPED_SHARE * len(seeds) else 0


if __name__ == "__main__":
    sys.exit(main())
