"""The whole Coq file: a record for each class, the world that holds them, and every function."""

import ast
from pathlib import Path

from proofs_notes.translator.kinds import GUESS, NONE, RECORDS, Kind, refuse
from proofs_notes.translator.package import Package
from proofs_notes.translator.scope import Function
from proofs_notes.translator.statements import Exits, Statements

UNTYPED = "a type is missing"


class Program:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.lines: list[str] = []
        self._done: dict[ast.FunctionDef, Function | None] = {}

    def classes(self) -> None:
        for declared in self.package.fields.values():
            for kind, default in declared.values():
                if default:  # it runs on import, even if no call needs it
                    Statements(self.package, self.function, {}).default(default, kind)
        names = [name for name in self.package.classes if name not in ("Observer", *RECORDS)]
        for cls in names + [name for name in RECORDS if name in self.package.classes]:
            fields = {f"{cls}_{name}": f.kind.coq for name, f in self.package.fields[cls].items()}
            self._record(f"py_{cls}", fields)
            for name in fields if cls in names else ():
                self._changer(f"set_{name} v (o : py_{cls})", cls, list(fields), name, "v")
        parts = {f"all_{cls}": f"heap py_{cls}" for cls in names} | {"the_books": "books float"}
        self._record("world", parts)
        for cls, part in zip([*names, "books"], parts, strict=True):
            self._changer(
                f"with_{cls} f (o : world)", "world", list(parts), part, f"(f ({part} o))"
            )
        self.lines += [
            f"Definition new_{cls} o : program world nat :=\n"
            f"  fun w => Some (allocated (all_{cls} w), with_{cls} (allocate o) w)."
            for cls in names
        ]

    def _record(self, name: str, fields: dict[str, str]) -> None:
        listed = "; ".join(f"{field} : {kind}" for field, kind in fields.items())
        self.lines.append(f"Record {name} := mk_{name.removeprefix('py_')} {{ {listed} }}.")

    def _changer(self, head: str, record: str, fields: list[str], changed: str, new: str) -> None:
        values = " ".join(new if field == changed else f"({field} o)" for field in fields)
        self.lines.append(f"Definition {head} := mk_{record} {values}.")

    def function(self, node: ast.FunctionDef, cls: str | None) -> Function:
        """Each is written once, after those that it calls."""
        if node not in self._done:
            self._done[node] = None
            self._done[node] = self._translate(node, cls)
        return self._done[node] or refuse(node, "a function may not call itself")

    def _parameters(self, node: ast.FunctionDef, cls: str | None) -> dict[str, Kind]:
        a, kinds = node.args, {}
        for i, parameter in enumerate(a.args):
            name = self.package.local(parameter.arg, parameter)
            if cls and i == 0 and not parameter.annotation:
                kinds[name] = Kind(cls, (GUESS,) if cls == "Ladder" else ())
            else:
                kinds[name] = self.package.kind(parameter.annotation or refuse(parameter, UNTYPED))
        return refuse(node) if cls and (not a.args or a.args[0].annotation) else kinds

    def _translate(self, node: ast.FunctionDef, cls: str | None) -> Function:
        parameters = self._parameters(node, cls)
        name = f"{cls or vars(node)['file'].rpartition('.')[2]}_{node.name}".replace("___", "_")
        head = ["(is_two : bool)"] if cls == "Ladder" else []
        head += [f"(v_{v} : {kind.coq})" for v, kind in parameters.items()]
        if (cls, node.name) == ("Ladder", "__iter__") and len(parameters) == 1:
            result, written = GUESS, "(flow unit unit R)"
            head.append(f"{{R}} (round : nat -> program world {written})")
            exits = Exits(NONE, "ret (Return (Next tt))", yields=GUESS)
        else:
            result = self.package.kind(node.returns or refuse(node, UNTYPED))
            written = result.coq
            exits = Exits(result, "ret (Return tt)" if result == NONE else "need None")
        code = Statements(self.package, self.function, dict(parameters))
        body = code.block(node.body, exits)
        if any(kind.container and v in code.changes for v, kind in parameters.items()):
            refuse(node, "a container that is lent may not be changed or returned")
        name = f"py_{name.rstrip('_')}"
        if any(other and other.coq == name for other in self._done.values()):
            refuse(node, f"another function is named {name} in Coq")
        self.lines.append(
            f"\nDefinition {name} {' '.join(head)} : program world {written} := body\n  {body}."
        )
        changes = {change for change in code.changes if "." in change or change == "yield"}
        return Function(name, list(parameters.values())[bool(cls) :], result, changes)


def program_of(folder: Path) -> Program:
    package = Package(folder)
    program = Program(package)
    program.classes()
    for tree in package.modules.values():
        for node in tree.body:
            if isinstance(node, ast.FunctionDef):
                program.function(node, None)
    for cls, methods in package.methods.items():
        for name, method in methods.items():
            wraps = name in ("__len__", "__iter__") and package.wrapped(Kind(cls), name.strip("_"))
            if cls != "Observer" and not wraps:
                program.function(method, cls)
    return program


def translate(folder: Path) -> str:
    program = program_of(folder)
    program.package.check_imports()
    opening = [
        "(* Made from the Python by proofs_notes/translator. Do not edit. *)",
        "From KCenter Require Export Source.Python.",
        "Section Program.",
        "Context {X float : Type} {N : numbers float}.",
    ]
    return "\n".join([*opening, *program.lines, "End Program.\n"])
