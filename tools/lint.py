"""Runs clang-format, clang-tidy, shellcheck, flake8, mypy and ESLint. Use tools/lint.

clang-tidy is by far the slowest, so a file that passed is not checked again
until it, a project header that it includes, or the configuration changes.
"""

import concurrent.futures
import functools
import hashlib
import os
import re
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path.home() / ".cache" / "tcleval"

# Where quoted includes are found: the tree, and then generated code.
INCLUDE_ROOTS = [Path("."), Path("bazel-bin"), Path("bazel-bin/proto")]
PROJECT_FLAGS = [
    "-xc++", "-std=c++20", "-iquote.", *(f"-isystem{root}" for root in INCLUDE_ROOTS[1:]),
]
QUOTED_INCLUDE = re.compile(rb'^#include "(?!absl/|gtest/|gmock/)([^"]+)"', re.M)
RELATIVE_LINK = re.compile(r"\]\(([^:#)]*)(#[^)]*)?\)")
CODE = re.compile(r"```.*?```|`[^`]*`", re.S)


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def passes(command: list[str], files: list[Path]) -> bool:
    """Runs a linter, unless there is nothing for it to check."""
    return not files or subprocess.run([*command, *files]).returncode == 0


def list_files(paths: list[Path]) -> list[Path]:
    """The files at or under `paths` that git tracks, or would."""
    names = output_of("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard",
                      "--", *map(str, paths))
    return sorted({Path(name) for name in names.split("\0") if os.path.isfile(name)})


def is_shell(file: Path) -> bool:
    with file.open("rb") as stream:
        first_line = stream.readline()
    return file.suffix in (".sh", ".bash") or bool(re.match(rb"#!.*\b(ba)?sh\b", first_line))


def is_test(file: Path) -> bool:
    return file.parts[0] == "tests" or file.stem.endswith("_test")


@functools.cache
def includes_of(file: Path) -> list[Path]:
    return [Path(name.decode()) for name in QUOTED_INCLUDE.findall(file.read_bytes())]


def locate(name: Path) -> Path | None:
    return next((root / name for root in INCLUDE_ROOTS if (root / name).is_file()), None)


def reachable_from(source: Path) -> set[Path]:
    """`source` and the project's headers that it includes, directly or not."""
    names = {source}
    pending = [source]
    while pending:
        file = locate(pending.pop())
        fresh = set(includes_of(file) if file else []) - names
        names |= fresh
        pending += fresh
    return names


def build(query: str) -> list[str]:
    """Builds the targets that a Bazel query finds, and returns their labels."""
    labels = output_of("bazel", "query", "--noshow_progress", query).split()
    output_of("bazel", "build", "--noshow_progress", "--show_result=0",
              "--ui_event_filters=-info", *labels)
    return labels


def generate_sources() -> None:
    """Brings generated C++ files up to date, in whichever folder they are."""
    build(r'filter("\.(h|cc|inc)$",kind(generated,//...:*))')


def library_flags() -> list[str]:
    """The compiler flags that pkg-config gives the build for the system's libraries."""
    flags: set[str] = set()
    for label in build("kind(system_library,//third_party:*)"):
        file = Path("bazel-bin/third_party", label.partition(":")[2] + ".cflags")
        # The first word is not a flag. See third_party/system_library.bzl.
        flags.add(" ".join(file.read_text().split()[1:]))
    return " ".join(sorted(flags)).split()


def tidy(source: Path, flags: list[str], settings: bytes) -> str:
    """clang-tidy's complaints about one file."""
    digest = hashlib.sha256(settings)
    for name in sorted(reachable_from(source)):
        file = locate(name)
        digest.update(b"\0%b\0%b" % (bytes(name), file.read_bytes() if file else b""))
    record = CACHE / "clang-tidy" / digest.hexdigest()
    if record.exists():
        return ""
    result = subprocess.run(["clang-tidy", "--quiet", source, "--", *flags],
                            capture_output=True, text=True, errors="replace")
    if result.returncode != 0:
        return result.stdout or result.stderr or f"{source}: clang-tidy failed\n"
    record.parent.mkdir(parents=True, exist_ok=True)
    record.touch()
    return ""


def translation_units(files: list[Path]) -> list[Path]:
    """The source files, and each header that none of them includes."""
    sources = [file for file in files if file.suffix == ".cc"]
    included = {name for source in sources for name in reachable_from(source)}
    return sources + [file for file in files if file.suffix == ".h" and file not in included]


def passes_clang_tidy(files: list[Path]) -> bool:
    if not files:
        return True
    generate_sources()
    flags = PROJECT_FLAGS + library_flags()
    # The version's other lines name this machine's processor.
    version = output_of("clang-tidy", "--version").strip().splitlines()[0]
    settings = repr((version, flags, Path(".clang-tidy").read_text())).encode()
    check = functools.partial(tidy, flags=flags, settings=settings)
    clean = True
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for complaints in pool.map(check, translation_units(files)):
            print(complaints, end="", flush=True)
            clean = clean and not complaints
    return clean


def anchors_of(page: Path) -> set[str]:
    """The fragments by which a link can name the headings of a Markdown page."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def passes_links(pages: list[Path]) -> bool:
    """Checks that each relative link leads to a file, and to a heading if it names one."""
    clean = True
    for page in pages:
        for name, fragment in RELATIVE_LINK.findall(CODE.sub("", page.read_text())):
            target = page.parent / name if name else page
            if not target.exists() or (fragment and fragment[1:] not in anchors_of(target)):
                print(f"{page}: the link to {name}{fragment} leads nowhere")
                clean = False
    return clean


def main(arguments: list[str]) -> int:
    paths = [Path(argument).resolve() for argument in arguments]
    for path in paths:
        if not path.exists() or not path.is_relative_to(ROOT):
            sys.exit(f"tools/lint: the project has no {path}")
    os.chdir(ROOT)
    files = list_files(paths)
    cpp = [file for file in files if file.suffix in (".cc", ".h")]
    python = [file for file in files if file.suffix == ".py"]
    javascript = [file for file in files if file.suffix in (".js", ".cjs", ".mjs")]

    start = time.monotonic()
    results = {
        "clang-format": passes(["clang-format", "--dry-run", "--Werror"], cpp),
        "shellcheck": passes(["shellcheck"], [file for file in files if is_shell(file)]),
        "flake8": passes(["flake8"], python),
        "mypy": passes(["mypy", "--no-error-summary", f"--cache-dir={CACHE}/mypy"],
                       [file for file in python if not is_test(file)]),
        "eslint": passes([f"{CACHE}/bin/eslint", "--max-warnings=0",
                          "--config=tools/eslint.config.cjs"], javascript),
        "links": passes_links([file for file in files if file.suffix == ".md"]),
        "clang-tidy": passes_clang_tidy(cpp),
    }
    failed = [name for name, passed in results.items() if not passed]
    verdict = f"failed {', '.join(failed)}" if failed else "clean"
    print(f"lint: {verdict} ({len(files)} files, {time.monotonic() - start:.0f} s)")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
