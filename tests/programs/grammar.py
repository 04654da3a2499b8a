"""The notation in which the files named *_rules.py describe programs.

A rule is a template of Tcl with holes. The hole <word> is filled from the table of rules named
"word", or by the shape of block with that name. A hole with a capital, such as <Var>, is filled
once, and has the same text wherever the template repeats it. <Counter> is a new variable name.
"""

import dataclasses
import enum
import re
from typing import NamedTuple

# A rule can need flags. These flags are features, of which each program draws a subset. A
# program with few features combines them far more often than one with all of them would.
NAMESPACES = 1 << 0
TRACES = 1 << 1
REDEFINITION = 1 << 2
COROUTINES = 1 << 3
OBJECTS = 1 << 4
RECURSION = 1 << 5
FEATURES = (NAMESPACES, TRACES, REDEFINITION, COROUTINES, OBJECTS, RECURSION)

# These flags say where the hole is.
IN_PROCEDURE = 1 << 6
IN_LOOP = 1 << 7
IN_COROUTINE = 1 << 8
IN_METHOD = 1 << 9
IN_LIFECYCLE = 1 << 10  # In a constructor or a destructor.
# The generator clears this flag when the program is too long or too deep for another block.
ROOM = 1 << 11
# The generator clears this flag when words are nested too deeply for another operand.
SHALLOW = 1 << 12


class Kind(enum.Enum):
    """What a piece of a program is, which decides what the reducer may put in its place."""

    NAME = enum.auto()
    WORD = enum.auto()
    EXPRESSION = enum.auto()
    STATEMENT = enum.auto()
    BLOCK = enum.auto()


class Rule(NamedTuple):
    pieces: list[str]  # Literal text is at the even indexes, and names of holes at the odd ones.
    needs: int
    excludes: int


class Shape(NamedTuple):
    """A kind of block. It has some random statements between its first and last holes."""

    counts: tuple[int, ...]  # The number of random statements is drawn from these.
    first: tuple[str, ...] = ()
    last: tuple[str, ...] = ()
    sets: int = 0
    clears: int = 0


@dataclasses.dataclass
class Table:
    kind: Kind
    rules: list[Rule]  # A rule appears as many times as its weight.


class Grammar:
    def __init__(self) -> None:
        self.tables: dict[str, Table] = {}
        self.shapes: dict[str, Shape] = {}

    def declare(self, kind: Kind, names: str) -> None:
        for name in names.split():
            self.tables[name] = Table(kind, [])

    def names(self, table: str, choices: str, needs: int = 0, excludes: int = 0) -> None:
        """Adds each word of `choices` to a table of names, which it declares if need be."""
        if table not in self.tables:
            self.declare(Kind.NAME, table)
        self.add(table, [(1, choice) for choice in choices.split()], needs, excludes)

    def add(self, table: str, templates: list[tuple[int, str]], needs: int = 0,
            excludes: int = 0) -> None:
        """Adds weighted rules, which apply where all of `needs` and none of `excludes` are set.

        The shapes of the blocks in a template must have been defined already.
        """
        kind = self.tables[table].kind
        for weight, template in templates:
            pieces = re.split(r"<([A-Za-z_]+)>", template)
            holes = set(pieces[1::2])
            implied = 0
            if table in ("statement", "int", "word") and holes & self.shapes.keys():
                implied |= ROOM
            if kind in (Kind.WORD, Kind.EXPRESSION) and holes & {"int", "word", "expr", "test"}:
                implied |= SHALLOW
            self.tables[table].rules += [Rule(pieces, needs | implied, excludes)] * weight
