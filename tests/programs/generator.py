"""Turns a seed into a program, as a tree that the reducer can edit."""

import random
from typing import Union

from tests.programs import core_rules, feature_rules, grammar
from tests.programs.grammar import ROOM, SHALLOW, Grammar, Kind, Shape

GRAMMAR = Grammar()
core_rules.add_rules(GRAMMAR)
feature_rules.add_rules(GRAMMAR)

SETUPS = (
    (grammar.NAMESPACES, "setup_namespaces"),
    (grammar.COROUTINES, "setup_coroutines"),
    (grammar.RECURSION, "setup_recursion"),
    (grammar.OBJECTS, "setup_objects"),
    (grammar.TRACES, "setup_traces"),
)
FEATURE_PROBABILITY = 0.3
STEPS = 4
# No more blocks are opened in a top-level statement that already has this many statements.
STATEMENTS = 4
# No more operands are nested under this many words and expressions.
OPERAND_DEPTH = 3

Part = Union[str, "Node"]


class Node:
    """A piece of a program. A block's parts are its statements; other parts are concatenated."""

    __slots__ = ("kind", "parts")

    def __init__(self, kind: Kind, parts: list[Part]) -> None:
        self.kind = kind
        self.parts = parts


def render(node: Node) -> str:
    texts = [part if isinstance(part, str) else render(part) for part in node.parts]
    if node.kind is not Kind.BLOCK:
        return "".join(texts)
    text = "\n".join(filter(None, texts))
    return "\n  " + text.replace("\n", "\n  ") + "\n" if "\n" in text else text


def source(program: Node) -> str:
    """The text of a whole program, whose statements are not indented."""
    texts = [part if isinstance(part, str) else render(part) for part in program.parts]
    return "".join(text + "\n" for text in texts if text)


class Generator:
    def __init__(self, seed: int) -> None:
        # Python promises that random() gives the same sequence in every version.
        self.random = random.Random(seed).random
        self.counters = 0
        self.statements = 0

    def program(self) -> Node:
        features = sum(flag for flag in grammar.FEATURES if self.random() < FEATURE_PROBABILITY)
        holes = ["globals", "global_array", "define_p", "define_q", "define_f"]
        holes += [hole for flag, hole in SETUPS if features & flag]
        holes += ["step"] * STEPS + ["summary"]
        parts = []
        for hole in holes:
            self.statements = 0
            parts.append(self.fill(hole, features, 0))
        return Node(Kind.BLOCK, parts)

    def fill(self, hole: str, flags: int, depth: int) -> Part:
        """Makes the contents of a hole that is inside `depth` words and expressions."""
        table = GRAMMAR.tables.get(hole)
        if table is None:
            if hole == "counter":
                self.counters += 1
                return f"i{self.counters}"
            return self.block(GRAMMAR.shapes[hole], flags, depth)

        present = flags
        if depth < OPERAND_DEPTH:
            present |= SHALLOW
            if self.statements < STATEMENTS:
                present |= ROOM
        rules = table.rules
        while True:
            pieces, needs, excludes = rules[int(self.random() * len(rules))]
            if needs & present == needs and not excludes & present:
                break

        kind = table.kind
        if kind is Kind.NAME:
            if len(pieces) == 1:
                return pieces[0]
        elif kind is not Kind.STATEMENT:
            depth += 1
        parts: list[Part] = list(pieces)
        repeated: dict[str, Part] = {}
        for i in range(1, len(pieces), 2):
            name = pieces[i]
            if name.islower():
                parts[i] = self.fill(name, flags, depth)
            else:
                if name not in repeated:
                    repeated[name] = self.fill(name.lower(), flags, depth)
                parts[i] = repeated[name]
        return Node(kind, parts)

    def block(self, shape: Shape, flags: int, depth: int) -> Node:
        flags = flags & ~shape.clears | shape.sets
        count = shape.counts[int(self.random() * len(shape.counts))]
        self.statements += count
        holes = shape.first + ("statement",) * count + shape.last
        return Node(Kind.BLOCK, [self.fill(hole, flags, depth) for hole in holes])


def generate(seed: int) -> Node:
    return Generator(seed).program()
