"""Runs libFuzzer on each target, from a corpus that grows in the cache. Use tools/fuzz."""

import argparse
import codecs
import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

INPUTS = Path("tests/fuzz/inputs")
CACHE = Path.home() / ".cache" / "tcleval" / "fuzz"
TAKE_SCRIPTS = ("evaluation", "script")
# Shallow traces and a small quarantine make it several times as fast. The targets find leaks.
ASAN_OPTIONS = "malloc_context_size=0:quarantine_size_mb=16:detect_leaks=0"


def behaviour_checks() -> list[bytes]:
    """Each check of the behaviour tests, as a script that needs no harness."""
    text = b"".join(path.read_bytes() for path in sorted(Path("tests/tcl").glob("*.test")))
    prelude = b"proc unknown args {foreach s $args {catch {uplevel 1 $s}}}\n"
    return [prelude + check for check in re.split(rb"\n(?=\w)", text)]


def seeds(target: str) -> list[bytes]:
    lines = (INPUTS / f"{target}.txt").read_bytes().splitlines()
    kept = [codecs.decode(line, "unicode_escape").encode("latin-1") for line in lines]
    if target == "snapshot":
        kept += [path.read_bytes() for path in Path("tests/snapshots").glob("*.snapshot")]
    return kept + (behaviour_checks() if target in TAKE_SCRIPTS else [])


def write_dictionary(path: Path, inputs: list[bytes]) -> None:
    words = {word for seed in inputs for word in re.findall(rb"[-%$]?[A-Za-z:]{1,16}", seed)}
    words |= {b"2147483647", b"-2147483648", b"9223372036854775807", b"end-1", b"{*}", b"\\x01"}
    path.write_bytes(b"".join(b'"%b"\n' % word for word in sorted(words)))


def survives(fuzzer: str, target: str, seconds: int) -> bool:
    folder = CACHE / target
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    inputs = seeds(target)
    for seed in inputs:
        (corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
    write_dictionary(folder / "words", inputs)
    longest = 2 * max(map(len, inputs)) if target == "snapshot" else 1024
    with (folder / "log").open("wb") as log:
        status = subprocess.run(
            [fuzzer, f"-max_total_time={seconds}", "-timeout=20", f"-max_len={longest}",
             "-entropic_scale_per_exec_time=1", "-len_control=0", f"-dict={folder}/words",
             f"-artifact_prefix={folder}/", corpus],
            env={"ASAN_OPTIONS": ASAN_OPTIONS, **os.environ, "FUZZ_TARGET": target},
            stderr=log).returncode
    print(f"{target}: {'clean' if status == 0 else 'FAILED'}; see {folder}/log", flush=True)
    return status == 0


def main() -> int:
    known = sorted(path.stem for path in INPUTS.iterdir())
    parser = argparse.ArgumentParser(prog="tools/fuzz")
    parser.add_argument("fuzzer", help=argparse.SUPPRESS)
    parser.add_argument("targets", nargs="*", help=", ".join(known))
    parser.add_argument("--seconds", type=int, default=600)
    args = parser.parse_intermixed_args()
    if unknown := set(args.targets) - set(known):
        parser.error(f"no target {unknown.pop()}")
    results = [survives(args.fuzzer, target, args.seconds) for target in args.targets or known]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
