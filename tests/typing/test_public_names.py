"""Each public name has a docstring, and types that can be evaluated and are not a bare Any.

Any is allowed through the aliases of `kcenter_lifetimes.types`, which say why. Those equal Any
once evaluated, so the annotations are read from the source.
"""

import ast
import inspect
import re
import subprocess
import sys
from dataclasses import dataclass
from importlib import import_module
from typing import Any, get_type_hints

import pytest

from kcenter_lifetimes.types import AsGiven
from tests.support import interface

MODULES = [*interface.PACKAGES, *interface.MODULES, "kcenter_lifetimes.river"]
LOADED_LATE = {"pytest", "Arrivals", "RowBatch"}
"""Only type checkers see these: pytest is optional, and the other two would load NumPy."""


def definitions(path):
    body = ast.parse(inspect.getsource(sys.modules[path])).body
    return {node.name: node for node in body if hasattr(node, "name")}


def type_faults(annotation, name, path):
    text = "Any" if annotation is None else ast.unparse(annotation)
    if re.search(r"\bAny\b", text):
        yield f"{name} is Any"
    try:
        get_type_hints(type("", (), {"__annotations__": {"x": text}, "__module__": path}))
    except NameError as error:
        if error.name not in LOADED_LATE:
            yield f"{name} has a type that get_type_hints cannot find"


def function_faults(node, name, path, documented):
    if not documented:
        yield f"{name} has no docstring"
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg) and argument.arg not in ("self", "cls"):
            yield from type_faults(argument.annotation, f"{name}: {argument.arg}", path)
    yield from type_faults(node.returns, f"{name}: the result", path)


def class_faults(node, name, cls):
    doc = ast.get_docstring(node)
    if not doc:
        yield f"{name} has no docstring"
    for item in node.body:
        if isinstance(item, ast.FunctionDef) and re.match("[^_]|__init__", item.name):
            documented = item.name == "__init__" or inspect.getdoc(getattr(cls, item.name))
            yield from function_faults(item, f"{name}.{item.name}", cls.__module__, documented)
        elif isinstance(item, ast.AnnAssign) and not (field := item.target.id).startswith("_"):
            yield from type_faults(item.annotation, f"{name}.{field}", cls.__module__)
            if not re.search(rf"\b{field}\b", doc or "") and "ClassVar" not in ast.unparse(item):
                yield f"{name}.{field} is not in its class's docstring, which help() shows"


def faults(value):
    is_class = inspect.isclass(value)
    for part in value.__mro__ if is_class else [value]:
        if part.__module__.startswith(("kcenter", __name__)):
            node = definitions(part.__module__)[part.__name__]
            name = f"{part.__module__}.{part.__name__}"
            if is_class:
                yield from class_faults(node, name, part)
            else:
                yield from function_faults(node, name, part.__module__, ast.get_docstring(node))


@pytest.mark.parametrize("path", MODULES)
def test_public_names(path):
    module = import_module(path)
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", None) == path]
    values = [getattr(module, n) for n in getattr(module, "__all__", own) if n[0] != "_"]
    assert module.__doc__
    assert values
    found = {fault for value in values if callable(value) for fault in faults(value)}
    assert not found, "\n".join(sorted(found))


@dataclass
class Planted:
    """It has `told` and `loose`."""

    told: AsGiven
    loose: list[Any]
    untold: int

    def method(self, bare, fine: int, *, loose: "Any | None", lost: "Missing") -> Any: ...  # noqa: F821


def test_planted_faults_are_found():
    assert [fault.partition("Planted.")[2].partition(",")[0] for fault in faults(Planted)] == [
        "loose is Any",
        "untold is not in its class's docstring",
        "method has no docstring",
        "method: bare is Any",
        "method: loose is Any",
        "method: lost has a type that get_type_hints cannot find",
        "method: the result is Any",
    ]


def test_types_are_evaluated_without_numpy():
    code = (
        "import sys, typing, kcenter_lifetimes as k, kcenter_lifetimes.types\n"
        "typing.get_type_hints(k.TwoApprox.update_many), typing.get_type_hints(k.Assignment)\n"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
