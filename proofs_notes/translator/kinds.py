"""The types of the subset, and their names in Coq."""

import ast
from typing import NamedTuple, NoReturn


class RefusedError(Exception):
    """The source is outside the subset."""


def refuse(node: ast.AST, why: str = "this is not in the subset") -> NoReturn:
    place = f"{vars(node)['file'].replace('.', '/')}.py:{getattr(node, 'lineno', 1)}"
    first_line = ast.unparse(node).strip().partition("\n")[0]
    raise RefusedError(f"{place}: {why}: {first_line}")


class Kind(NamedTuple):
    name: str
    of: tuple["Kind", ...] = ()

    @property
    def container(self) -> bool:
        """Whether it is one, or holds one by value."""
        return self.name in ("list", "dict", "keys", "set") or any(k.container for k in self.of)

    @property
    def coq(self) -> str:
        if self.name in RECORDS:
            return f"py_{self.name}"
        return _COQ.get(self.name, "nat").format(*(k.coq for k in self.of))


INT, FLOAT, BOOL, NONE = Kind("int"), Kind("float"), Kind("bool"), Kind("None")
TIME, ITEM, PLACE, METRIC = Kind("Time"), Kind("Item"), Kind("place"), Kind("Metric")
OBSERVER, TASK, KEYS, SET = Kind("Observer"), Kind("Procedure"), Kind("keys"), Kind("set")
RANGE = Kind("range")
EXPIRY = Kind("tuple", (TIME, INT))
GUESS = Kind("G")
GUESSES = (Kind("TwoGuess"), Kind("SixGuess"))
"""What the type variable G may stand for."""

RECORDS = ("TwoState", "SixState", "TwoInstance", "SixInstance", "Answer")
"""These classes are values in Coq, so their fields may not change. All others have a heap."""

_COQ = {
    "int": "Z",
    "float": "float",
    "bool": "bool",
    "None": "unit",
    "Observer": "unit",
    "Procedure": "task",
    "place": "X",
    "Time": "time",
    "Item": "(item X)",
    "Metric": "(X -> X -> float)",
    "range": "(list Z)",
    "keys": "(list (item X))",
    "set": "(list (item X))",
    "list": "(list {})",
    "dict": "(list (item X * {}))",
    "optional": "(option {})",
    "tuple": "({} * {})%type",
}


def listed(kind: Kind) -> Kind:
    return Kind("list", (kind,))


def optional(kind: Kind) -> Kind:
    return Kind("optional", (kind,))


def bound(kind: Kind, owner: Kind) -> Kind:
    """The type of a member of a generic class, seen through one of its instances."""
    if kind == GUESS and owner.of:
        return owner.of[0]
    return Kind(kind.name, tuple(bound(k, owner) for k in kind.of))
