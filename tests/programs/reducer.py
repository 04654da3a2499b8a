"""Shrinks a program on which the two shells differ, and groups the results.

The reducer edits the generator's tree, and at the end only removes whole lines of text. So a
program gains nothing that the rules avoid on purpose. An edit can remove what makes a program end;
if tclsh then runs for too long, the edit is rejected like any other that loses the difference.
"""

import re
from typing import Iterator

from tests.programs.generator import Node, Part, render, source
from tests.programs.grammar import Kind
from tests.programs.shells import Comparison, Shells

# The simplest text of each kind, and the kinds of descendant that can take its place.
REPLACEMENTS = {
    Kind.STATEMENT: ("", (Kind.STATEMENT, Kind.BLOCK)),
    Kind.BLOCK: ("", (Kind.BLOCK,)),
    Kind.WORD: ("1", (Kind.WORD,)),
    Kind.EXPRESSION: ("1", (Kind.EXPRESSION, Kind.WORD)),
}


def descendants(node: Node) -> Iterator[Node]:
    for part in node.parts:
        if isinstance(part, Node):
            yield part
            yield from descendants(part)


def candidates(node: Node) -> Iterator[Part]:
    """Yields what might replace a node. Each is shorter, and the shortest comes first."""
    if node.kind not in REPLACEMENTS:
        return
    simplest, kinds = REPLACEMENTS[node.kind]
    yield simplest
    size = len(render(node))
    inner = {render(each): each for each in descendants(node) if each.kind in kinds}
    for text in sorted(inner, key=len):
        if 0 < len(text) < size:
            yield inner[text]


class Reducer:
    def __init__(self, shells: Shells, program: Node, comparison: Comparison) -> None:
        self.shells = shells
        self.program = program
        self.best = comparison
        self.rejected: set[str] = set()

    def reduce(self) -> Comparison:
        while True:
            before = self.best
            # Removing statements is the cheapest way to shrink, so it goes first.
            self.remove_statements(self.program)
            self.simplify(self.program)
            if self.best is before:
                break
        self.remove_lines()
        return self.best

    def remove_statements(self, node: Node) -> None:
        for i, part in reversed(list(enumerate(node.parts))):
            if isinstance(part, Node):
                if part.kind is not Kind.STATEMENT or not self.replace(node, i, ""):
                    self.remove_statements(part)

    def simplify(self, node: Node) -> None:
        for i, part in reversed(list(enumerate(node.parts))):
            if isinstance(part, Node):
                any(self.replace(node, i, candidate) for candidate in candidates(part))
                survivor = node.parts[i]
                if isinstance(survivor, Node):
                    self.simplify(survivor)

    def replace(self, node: Node, index: int, replacement: Part) -> bool:
        """Replaces one part of a node, and undoes that unless the result is accepted."""
        original = node.parts[index]
        node.parts[index] = replacement
        if self.accept(source(self.program)):
            return True
        node.parts[index] = original
        return False

    def remove_lines(self) -> None:
        """Removes lines that are a rule's fixed text, and so are not nodes of the tree."""
        lines = self.best.program.splitlines(True)
        for i, line in reversed(list(enumerate(lines))):
            if line.count("{") == line.count("}") and line.count("[") == line.count("]"):
                if self.accept("".join(lines[:i] + lines[i + 1:])):
                    del lines[i]

    def accept(self, text: str) -> bool:
        """Makes a program the best so far, if it still shows the same sort of difference."""
        if text == self.best.program:
            return True
        if text in self.rejected:
            return False
        comparison = self.shells.compare(text)
        if comparison.differs and symptom(comparison) == symptom(self.best):
            self.best = comparison
            return True
        self.rejected.add(text)
        return False


def symptom(comparison: Comparison) -> tuple[object, ...]:
    """What a reduction must keep, so that a rare fault does not turn into a common one.

    That is whether the product crashes, whether tclsh reaches the recursion limit on the first
    line that differs, and which return option that line shows, if any.
    """
    _, expected, actual = comparison.first_difference()
    options = [re.findall(r"^-[a-z]+", line) for line in (expected, actual)]
    return comparison.actual.finished, "too many nested" in expected, options


def signature(comparison: Comparison) -> tuple[str, ...]:
    """A key that reduced programs tend to share when they show the same fault.

    It is the first pair of lines that differ, without numbers, quoted text and one-letter names.
    """
    _, expected, actual = comparison.first_difference()
    return tuple(re.sub(r'"[^"]*"?|-?\d+|\b[a-z]\b', "_", line)[:70]
                 for line in (expected, actual))
