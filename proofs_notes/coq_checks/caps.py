"""A planted fault for every loop of the reference: it stops after so many rounds."""

import ast
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from proofs_notes.faults import Edit, source_of

MANY_POINTS = 200
MANY_OTHERS = 60
"""Centers, attractors or guesses."""

OVER_POINTS = re.compile(r"\.[UR]\b(?!, \*)|U_prime|g\.D\[i\]|^D$|for x in D")
CONSUMERS = {"min", "max", "sum", "any", "all", "list", "set", "tuple", "sorted", "map", "filter"}
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Cap(NamedTuple):
    name: str
    edit: Edit


def _functions(module: ModuleType) -> Iterator[Any]:
    for value in vars(module).values():
        for member in vars(value).values() if inspect.isclass(value) else [value]:
            if inspect.isfunction(member) and member.__code__.co_filename == module.__file__:
                yield member


def _loops(tree: ast.AST) -> Iterator[tuple[ast.expr, str]]:
    """Each loop, written or built in, as an expression and a template that caps it at {n}."""
    iterables: list[ast.expr] = []
    for node in ast.walk(tree):
        match node:
            case ast.While(test=test):
                yield test, "({code}) and (rounds := locals().get('rounds', 0) + 1) <= {n}"
            case ast.For(iter=iterable) | ast.comprehension(iter=iterable):
                iterables.append(iterable)
            case ast.Call(func=ast.Name(id=name), args=[*_, last]) if name in CONSUMERS:
                if node not in iterables and not isinstance(last, COMPREHENSIONS):
                    iterables.append(last)
            case ast.Call(func=ast.Attribute(value=searched, attr="index" | "remove"), args=[arg]):
                x = ast.unparse(arg)
                yield searched, f"({{code}} if {x} in {{code}}[:{{n}}] else [{x}])"
    for iterable in iterables:
        yield iterable, "[x for _, x in zip(range({n}), {code})]"


def caps(module: ModuleType, while_rounds: int = MANY_POINTS) -> Iterator[Cap]:
    for function in _functions(module):
        source = source_of(function)
        lines = source.encode().splitlines(keepends=True)
        for node, template in _loops(ast.parse(source)):
            start = len(b"".join(lines[: node.lineno - 1])) + node.col_offset
            code = ast.get_source_segment(source, node) or ""
            n = MANY_POINTS if OVER_POINTS.search(code) else MANY_OTHERS
            n = while_rounds if "rounds" in template else n
            before = source.encode()[:start].decode()
            edit = Edit(function, before + code, before + template.format(code=code, n=n))
            line = function.__code__.co_firstlineno + node.lineno - 1
            yield Cap(f"{Path(inspect.getfile(module)).name}:{line} caps `{code}` at {n}", edit)
