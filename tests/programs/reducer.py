"""Shrinks a program on which the two shells differ, and groups the results.

The reducer edits the generator's tree and not the text, so a loop keeps its counter, and a program
gains nothing that the rules avoid on purpose. It can remove a body's limit on calls; if tclsh then
runs for too long, the edit is rejected like any other that loses the difference.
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
        """Replaces one part of a node, and undoes that unless the shells still differ."""
        original = node.parts[index]
        node.parts[index] = replacement
        text = source(self.program)
        if text == self.best.program:
            return True
        if text not in self.rejected:
            comparison = self.shells.compare(text)
            # A crash must stay a crash, and not turn into some milder difference.
            if comparison.differs and comparison.actual.finished == self.best.actual.finished:
                self.best = comparison
                return True
            self.rejected.add(text)
        node.parts[index] = original
        return False


def signature(comparison: Comparison) -> tuple[str, ...]:
    """A key that reduced programs tend to share when they show the same fault.

    It is the first pair of lines that differ, without numbers, quoted text and one-letter names.
    """
    return tuple(re.sub(r'"[^"]*"?|-?\d+|\b[a-z]\b', "_", line)[:60]
                 for line in comparison.first_difference())
