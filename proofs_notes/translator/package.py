"""The top level of every module: what each name means there, and the fields of each class."""

import ast
import builtins
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from proofs_notes.translator import kinds
from proofs_notes.translator.kinds import Kind, RefusedError, listed, optional, refuse

ROOT = "kcenter_reference"
LIBRARY = {
    "collections": {"OrderedDict"},
    "collections.abc": {"Callable", "Iterable", "Iterator", "Sequence"},
    "dataclasses": {"dataclass", "field"},
    "typing": {"Any", "Generic", "Literal", "TypeAlias", "TypeVar"},
}
RESERVED = {"math", *vars(builtins), *(name for names in LIBRARY.values() for name in names)}
"""Nothing may be given one of these names, so each means what it usually does, if anything."""

TASKS = {
    "update": "Update",
    "insert": "Insertion",
    "delete": "Deletion",
    "reclustering": "Reclustering",
    "cleanup": "Cleanup",
    "query": "Querying",
}
GIVEN = {
    "Time": "Time: TypeAlias = float",
    "Metric": "Metric: TypeAlias = Callable[[Any, Any], float]",
    "Distance": "Distance: TypeAlias = Callable[[Item, Item], float]",
    "Procedure": f"Procedure: TypeAlias = Literal[{', '.join(map(repr, TASKS))}]",
    "G": "G = TypeVar('G', TwoGuess, SixGuess)",
    "Item": "@dataclass(frozen=True, eq=False, slots=True)\nclass Item:\n    x: Any\n"
    "    t_arr: Time\n    t_del: Time\n    seq: int\n    payload: Any = None",
}
"""Python.v defines these, so they must stand exactly so."""


class Field(NamedTuple):
    kind: Kind
    default: ast.expr | None


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _check_header(node: ast.AST) -> None:
    """Defaults and annotations run when a module is imported, so they must do nothing."""
    match node:
        case ast.FunctionDef(args=a):
            others = a.defaults or a.posonlyargs or a.kwonlyargs or a.vararg or a.kwarg
            if others or node.decorator_list or getattr(node, "type_params", None):
                refuse(node, "a function has plain parameters and no decorator")
            annotations = [node.returns, *(parameter.annotation for parameter in a.args)]
            plain = ast.Name | ast.Subscript | ast.Tuple | ast.BinOp | ast.BitOr | ast.Constant
            for part in (
                p for annotation in annotations if annotation for p in ast.walk(annotation)
            ):
                if not isinstance(part, plain | ast.Load):
                    refuse(node, "this annotation is not known")


class Package:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.modules: dict[str, ast.Module] = {}
        self.scopes: dict[str, dict[str, ast.AST]] = {}
        self.classes: dict[str, ast.ClassDef] = {}
        self.fields: dict[str, dict[str, Field]] = {}
        self.methods: dict[str, dict[str, ast.FunctionDef]] = {}
        for path in sorted(folder.rglob("*.py")):
            name = ".".join(path.relative_to(folder).with_suffix("").parts)
            tree = self.modules[name] = ast.parse(path.read_bytes())
            for node in ast.walk(tree):
                vars(node)["file"] = name
                _check_header(node)
                if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                    node.body = [n for n in node.body if not _is_docstring(n)]
            if path.with_suffix("").is_dir() or not all(map(str.isidentifier, name.split("."))):
                refuse(tree, "a module needs a plain name of its own")
            if path.stem == "__init__" and tree.body:
                refuse(tree.body[0], "a package's own file must be empty")
        for name in self.modules:
            self._scope(name)
        for definition in self.classes.values():
            self._members(definition)

    def _scope(self, module: str) -> dict[str, ast.AST]:
        if module not in self.scopes:
            scope = self.scopes[module] = {}
            for node in self.modules[module].body:
                for name, meaning in self._bindings(node):
                    if name in scope or name.startswith("__"):
                        refuse(node, f"`{name}` may not be bound here")
                    scope[name] = meaning
        return self.scopes[module]

    def _bindings(self, node: ast.stmt) -> list[tuple[str, ast.AST]]:
        match node:
            case ast.Import([ast.alias("math", None)]):
                return [("math", node)]
            case ast.ImportFrom(str(source), names, 0):
                return [(alias.name, self._imported(source, alias, node)) for alias in names]
            case (
                ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)) | ast.ClassDef(name)
            ) if name in GIVEN:
                if ast.unparse(node) == GIVEN[name]:
                    return [(name, node)]
            case ast.FunctionDef(name) | ast.ClassDef(name) if name not in {*RESERVED, *GIVEN}:
                if isinstance(node, ast.ClassDef):
                    if name in self.classes or not name[0].isupper() or name == "None":
                        refuse(node, "a class needs a capitalised name of its own")
                    self.classes[name] = node
                return [(name, node)]
        refuse(node)

    def _imported(self, source: str, alias: ast.alias, node: ast.stmt) -> ast.AST:
        if alias.asname in (None, alias.name):
            if alias.name in LIBRARY.get(source, ()):
                return node
            if source == ROOT and alias.name in self.modules.keys() - RESERVED:
                return self.modules[alias.name]
            module = source.removeprefix(f"{ROOT}.")
            if module != source and module in self.modules and alias.name in self._scope(module):
                return self.scopes[module][alias.name]
        refuse(node, "this import is not known")

    def _members(self, node: ast.ClassDef) -> None:
        head = [ast.unparse(n) for n in (*node.decorator_list, *node.bases, *node.keywords)]
        plain = ["dataclass(eq=False)", *(["Generic[G]"] if node.name == "Ladder" else [])]
        if head != ([] if node.name == "Observer" else plain):
            refuse(node, "a class is a dataclass that compares by identity")
        fields = self.fields.setdefault(node.name, {})
        methods = self.methods.setdefault(node.name, {})
        hidden = {"field", "list", "dict", "OrderedDict", "math", *self.classes}  # from defaults
        for member in node.body:
            taken = {*hidden, *fields, *methods}
            match member:
                case ast.AnnAssign(ast.Name(name), annotation, default, 1) if head:
                    fields[name] = Field(self.kind(annotation), default)
                case ast.FunctionDef(name) if head or not member.body:
                    methods[name] = member
                case _:
                    refuse(member)
            special = name in methods and name in ("__len__", "__iter__", "__call__")
            if (name.startswith("__") and not special) or name in taken:
                refuse(member, f"`{name}` may not be bound here")
        if "__len__" in methods:  # Python also calls it unasked, as in `list(x)`
            counted = self.wrapped(Kind(node.name), "len")
            if not counted or fields[counted].kind.name not in ("list", "keys", "dict"):
                refuse(methods["__len__"], "this must be the length of one container")

    def check_imports(self) -> None:
        """By now, importing can only define things. It may still fail, as on an unbound name."""
        imports = "; ".join(f"import {ROOT}.{name}" for name in self.modules)
        command = [sys.executable, "-BES", "-c", imports]
        done = subprocess.run(command, cwd=self.folder.parent, capture_output=True, text=True)
        if done.returncode or self.folder.name != ROOT:
            places = re.findall(rf'.*{ROOT}/(.+)", line (\d+)', done.stderr) or [("__init__.py", 1)]
            why = done.stderr.strip().rpartition("\n")[2] or f"the folder must be named {ROOT}"
            raise RefusedError("{}:{}: the import fails: {}".format(*places[-1], why))

    def local(self, name: str, node: ast.AST) -> str:
        """In a class, Python rewrites a name that starts with two underscores."""
        hides = name in RESERVED or name in self.scopes[vars(node)["file"]]
        if hides or name.startswith("__") or not name.isascii():
            refuse(node, "a variable needs a plain name that hides nothing")
        return name

    def lookup(self, node: ast.expr) -> ast.AST | None:
        """What a name or `module.name` stands for, at the top level of its file."""
        match node:
            case ast.Name(name):
                return self.scopes[vars(node)["file"]].get(name)
            case ast.Attribute(owner, name) if isinstance(module := self.lookup(owner), ast.Module):
                return self.scopes[vars(module)["file"]].get(name)
        return None

    def kind(self, node: ast.expr) -> Kind:
        """An annotation. It is checked like everything else, so a wrong one is refused.

        The mirror asks for any distance and any iterable Γ. Here they are a Ruler and a Ladder.
        """
        match node:
            case ast.Constant(None):
                return kinds.NONE
            case ast.Name("int" | "float" | "bool" | "range" as name):
                return Kind(name)
            case ast.Name("Distance"):
                return Kind("Ruler")
            case ast.Name("G") | ast.Constant("G"):
                if node in ast.walk(self.classes.get("Ladder", ast.Pass())):
                    return kinds.GUESS
            case ast.Name(name) | ast.Constant(str(name)) if name != "Ladder":
                if name in GIVEN or name in self.classes:
                    return Kind(name)
            case ast.BinOp(left, ast.BitOr(), ast.Constant(None)):
                if (inner := self.kind(left)).name not in ("optional", "None"):
                    return optional(inner)
            case ast.Subscript(ast.Name("list" | "Sequence"), entry):
                return listed(self.kind(entry))
            case ast.Subscript(ast.Name("Iterable" | "Ladder"), entry):
                if self.kind(entry) in kinds.GUESSES:
                    return Kind("Ladder", (self.kind(entry),))
            case ast.Subscript(ast.Name("tuple"), ast.Tuple([first, second])):
                return Kind("tuple", (self.kind(first), self.kind(second)))
            case ast.Subscript(ast.Name(name), ast.Tuple([ast.Name("Item"), value])):
                if name == "OrderedDict" and self.kind(value) == kinds.NONE:
                    return kinds.KEYS
                if name == "dict" and not self.kind(value).container:
                    return Kind("dict", (self.kind(value),))
        refuse(node, "this type is not known")

    def wrapped(self, kind: Kind, function: str) -> str | None:
        """The field f, if `__len__` is just `len(self.f)`, or `__iter__` just `iter(self.f)`."""
        match self.methods.get(kind.name, {}).get(f"__{function}__"):
            case ast.FunctionDef(args=arguments, body=[ast.Return(value)]):
                this = ast.unparse(arguments)
                for name in (
                    self.fields[kind.name] if this.isidentifier() and this not in RESERVED else ()
                ):
                    if value and ast.unparse(value) == f"{function}({this}.{name})":
                        return name
        return None
