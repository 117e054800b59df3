"""Every small mechanical edit of a module, and the renaming of its variables."""

import ast
import copy
from collections.abc import Iterator
from typing import NamedTuple

OPERATORS: dict[type, list[type]] = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.LtE, ast.GtE],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Sub],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
OPPOSITES = [
    ("min", "max"),
    ("t_arr", "t_del"),
    ("persistent", "vanishing"),
    ("smallest", "recent_smallest"),
    ("largest", "recent_largest"),
    ("lower", "upper"),
]
OPPOSITE = {a: b for pair in OPPOSITES for a, b in (pair, pair[::-1])}


class Mutant(NamedTuple):
    name: str
    """The function or class, and the first line of the statement that it makes or deletes."""
    text: str


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _but(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    yield from (operator() for operator in OPERATORS.get(type(node), ()))
    match node:
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield from (_expression(str(value + step)) for step in (1, -1))
        case ast.Constant(float()) | ast.Attribute(attr="inf"):
            yield ast.Constant(1)
        case ast.Name(name) if name in OPPOSITE:
            yield _but(node, id=OPPOSITE[name])
        case ast.Attribute(attr=name) if name in OPPOSITE:
            yield _but(node, attr=OPPOSITE[name])
        case ast.UnaryOp(ast.Not(), operand):
            yield operand
        case ast.BoolOp(values=operands):
            yield from operands
        case ast.Compare(left, [ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE() | ast.Eq()]):
            yield _expression(f"{ast.unparse(node)} and {ast.unparse(left)} < 100")
        case ast.For(iter=source) | ast.comprehension(iter=source):
            yield _but(node, iter=_expression(f"list({ast.unparse(source)})[1:]"))
        case ast.Break():
            yield ast.Continue()
        case ast.Continue():
            yield ast.Break()


def _line(statement: ast.AST) -> str:
    return ast.unparse(statement).partition("\n")[0]


def _may_go(statement: ast.AST, parent: ast.AST, field: str) -> bool:
    """Any statement of a function, unless its block would be left empty."""
    code = [
        s
        for s in getattr(parent, field)
        if not isinstance(vars(s).get("value"), ast.Constant) or not isinstance(s, ast.Expr)
    ]
    is_inside = not isinstance(parent, ast.Module | ast.ClassDef)
    return is_inside and statement in code and (len(code) > 1 or field == "orelse")


def _edits(node: ast.AST, place: str, statement: ast.AST) -> Iterator[str]:
    """Changes the tree in place, once for each name that it yields."""
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        place = f"{place}.{node.name}".lstrip(".")
    for field, value in ast.iter_fields(node):
        for i, child in enumerate(list(value) if isinstance(value, list) else [value]):
            if not isinstance(child, ast.AST):
                continue
            is_statement = isinstance(child, ast.stmt)
            for variant in [*_variants(child), child]:
                if isinstance(value, list):
                    value[i] = variant
                else:
                    setattr(node, field, variant)
                if variant is not child:
                    yield f"{place}: {_line(variant if is_statement else statement)}"
            if is_statement and _may_go(child, node, field):
                del value[i]
                yield f"{place}: without {_line(child)}"
                value.insert(i, child)
            yield from _edits(child, place, child if is_statement else statement)


def mutants(source: str) -> Iterator[Mutant]:
    tree = ast.parse(source)
    return (Mutant(name, ast.unparse(tree)) for name in _edits(tree, "", tree))


def renamed(source: str) -> str:
    """Each variable and parameter gets a new name, and their alphabetical order is reversed."""
    tree = ast.parse(source)
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef):
            nodes = [node for node in ast.walk(function) if isinstance(node, ast.arg | ast.Name)]
            bound = {n.arg for n in nodes if isinstance(n, ast.arg)}
            bound |= {
                n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
            }
            names = {old: f"local_{99 - i}" for i, old in enumerate(sorted(bound))}
            for node in nodes:
                field = "arg" if isinstance(node, ast.arg) else "id"
                setattr(node, field, names.get(getattr(node, field), getattr(node, field)))
    return ast.unparse(tree)
