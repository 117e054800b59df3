"""A run of statements: its variables, its types, and the way to fields and containers."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, Self

from proofs_notes.translator.kinds import (
    FLOAT,
    GUESS,
    GUESSES,
    INT,
    ITEM,
    KEYS,
    NONE,
    PLACE,
    RANGE,
    RECORDS,
    TASK,
    TIME,
    Kind,
    bound,
    listed,
    optional,
    refuse,
)
from proofs_notes.translator.package import TASKS, Package

ITEM_FIELDS = {
    "x": ("place {}", PLACE),
    "t_arr": ("t_arr {}", TIME),
    "t_del": ("t_del {}", TIME),
    "seq": ("Z.of_nat (serial {})", INT),
}


class Term(NamedTuple):
    coq: str
    kind: Kind
    home: str | None = None
    """For a container that has a name already: the variable, or the class and field."""
    store: Callable[[str], object] | None = None
    """Writes its new value."""


class Function(NamedTuple):
    coq: str
    parameters: list[Kind]
    result: Kind
    changes: set[str]
    """The containers that a call may change, as class and field."""


@dataclass
class Scope(ABC):
    """A run of statements without a branch, and the variables that are surely set."""

    package: Package
    function: Callable[[ast.FunctionDef, str | None], Function]
    variables: dict[str, Kind]
    changes: list[str] = field(default_factory=list)
    names: Iterator[int] = field(default_factory=count)
    lines: list[str] = field(default_factory=list)
    outermost: ast.AST | None = None

    @abstractmethod
    def term(self, node: ast.expr) -> Term: ...

    def branch(self, /, **more: Kind) -> Self:
        variables = self.variables | more
        return type(self)(self.package, self.function, variables, self.changes, self.names)

    def aside(self) -> Self:
        """For a look at a type, which leaves no trace in what is written."""
        return type(self)(self.package, self.function, dict(self.variables))

    def ending(self, last: str) -> str:
        return "(" + "\n  ".join([*self.lines, last]) + ")"

    def do(self, effect: str) -> str:
        self.lines.append(f"{(name := f't{next(self.names)}')} <- {effect} ;;")
        return name

    def need(self, partial: str) -> str:
        return self.do(f"need ({partial})")

    def new_name(self, node: ast.expr) -> str:
        if not isinstance(node, ast.Name):
            refuse(node, "a variable needs a plain name")
        return self.package.local(node.id, node)

    def convert(self, term: Term, kind: Kind, node: ast.expr) -> str:
        if term.kind == kind:
            return term.coq
        if (term.kind, kind) == (INT, FLOAT):
            return f"(float_of {term.coq})"
        if term.kind == optional(kind):
            return self.need(term.coq)
        if kind == optional(term.kind):
            return f"(Some {term.coq})"
        if kind.name == "optional" and term.kind == NONE:
            return "None"
        refuse(node, f"expected {kind.name}, not {term.kind.name}")

    def given(self, node: ast.expr, kind: Kind) -> str:
        """A value of this type, to be stored, passed or returned."""
        match node:
            case ast.List([]) if kind.name == "list":
                return "[]"
            case ast.Constant(str(name)) if kind == TASK and name in TASKS:
                return TASKS[name]
        return self.convert(self.owned(node), kind, node)

    def owned(self, node: ast.expr) -> Term:
        term = self.term(node)
        return term if term.home is None else refuse(node, "this container would get a second name")

    def present(self, node: ast.expr) -> Term:
        term = self.term(node)
        if term.kind.name != "optional":
            return term
        return Term(self.need(term.coq), term.kind.of[0], term.home)

    def unwrapped(self, node: ast.expr, function: str) -> Term:
        """The container whose `len` or `iter` this is."""
        term = self.term(node)
        if name := self.package.wrapped(term.kind, function):
            term = self.member(term, name, node)
        sized = ("list", "keys", "dict") if function == "len" else ("list", "keys")
        return term if term.kind.name in sized else refuse(node, "this is not a container")

    def entries(self, node: ast.expr) -> Term:
        """What a loop runs over, as a list."""
        match node:
            case ast.Call(ast.Name("reversed"), [ast.Call(ast.Name("range")) as inner], []):
                return Term(f"(rev {self.term(inner).coq})", listed(INT))
        if self.branch().term(node).kind == RANGE:
            return Term(self.term(node).coq, listed(INT))
        term = self.unwrapped(node, "iter")
        kind = listed(ITEM) if term.kind == KEYS else term.kind
        return refuse(node) if kind.of[0].container else Term(term.coq, kind, term.home)

    def member(self, owner: Term, name: str, node: ast.expr) -> Term:
        cls, this = owner.kind.name, owner.coq
        if owner.kind == ITEM and name in ITEM_FIELDS:
            return Term(f"({ITEM_FIELDS[name][0].format(this)})", ITEM_FIELDS[name][1])
        if owner.kind == GUESS:
            choices = [self.package.fields[k.name].get(name, [None])[0] for k in GUESSES]
            if choices != [FLOAT, FLOAT]:
                refuse(node)
            two, six = (f"{k.name}_{name} (at_ (all_{k.name} w) {this})" for k in GUESSES)
            return Term(self.do(f"read (fun w => if is_two then {two} else {six})"), FLOAT)
        if name not in self.package.fields.get(cls, ()):
            refuse(node, "there is no such field")
        kind = bound(self.package.fields[cls][name].kind, owner.kind)
        home = f"{cls}.{name}" if kind.container else None
        if cls in RECORDS:
            return Term(f"({cls}_{name} {this})", kind, home)

        def store(value: str) -> None:
            self.changes += [home] if home else []
            self.do(f"write (with_{cls} (alter {this} (set_{cls}_{name} {value})))")

        value = self.do(f"read (fun w => {cls}_{name} (at_ (all_{cls} w) {this}))")
        return Term(value, kind, home, store)

    def replace(self, container: Term, new: str, node: ast.expr) -> None:
        """Change a field's container in place, or a local list."""
        if container.store:
            container.store(new)
        elif container.coq == f"v_{container.home}" and container.home:
            self.changes.append(container.home)
            self.lines.append(f"let {container.coq} := {new} in")
        else:
            refuse(node, "this container may not change")
