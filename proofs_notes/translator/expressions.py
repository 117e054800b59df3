"""Expressions. Each writes its effects in Python's order, and gives a term that has none."""

import ast
from abc import abstractmethod
from collections.abc import Callable
from typing import Self

from proofs_notes.translator.kinds import (
    BOOL,
    EXPIRY,
    FLOAT,
    INT,
    ITEM,
    NONE,
    SET,
    TIME,
    Kind,
    listed,
    optional,
    refuse,
)
from proofs_notes.translator.scope import Scope, Term

COMPARISONS: dict[Kind, dict[type, str]] = {
    INT: {ast.Lt: "Z.ltb", ast.LtE: "Z.leb", ast.Eq: "Z.eqb"},
    FLOAT: {ast.Lt: "float_lt", ast.LtE: "float_le", ast.Eq: "float_eq"},
    TIME: {ast.Lt: "earlier", ast.LtE: "time_le", ast.Eq: "time_eqb"},
    EXPIRY: {ast.Lt: "expiry_lt"},
    listed(listed(ITEM)): {ast.Eq: "list_eqb (list_eqb same)"},
}
MIRRORED: dict[type, type] = {ast.Gt: ast.Lt, ast.GtE: ast.LtE}
INT_OPERATORS = {ast.Add: "Z.add", ast.Sub: "Z.sub", ast.Mult: "Z.mul"}
FLOAT_OPERATORS = {ast.Add: "float_add", ast.Mult: "float_mul", ast.Div: "float_div"}


class Expressions(Scope):
    @abstractmethod
    def call(self, node: ast.Call) -> Term: ...

    # Conditions.

    def test(self, node: ast.expr) -> str:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return f"(negb {self.test(operand)})"
            case ast.BoolOp(operator, [first, *others]):
                left, rest = self.test(first), self.branch()
                right = rest.test(ast.BoolOp(operator, others) if others[1:] else others[0])
                yes, no = rest.ending(f"ret {right}"), "(ret false)"
                if isinstance(operator, ast.Or):
                    yes, no = "(ret true)", yes
                return self.do(f"(if {left} then {yes} else {no})")
        term = self.branch().term(node)  # only for its type
        if term.kind == BOOL:
            return self.term(node).coq
        return f"(truthy {self.unwrapped(node, 'len').coq})"

    def compare(self, left: ast.expr, operator: type, right: ast.expr) -> str:
        if operator in (ast.IsNot, ast.NotIn):
            return (
                f"(negb {self.compare(left, ast.Is if operator is ast.IsNot else ast.In, right)})"
            )
        a, b = self.term(left), self.term(right)
        if operator is ast.Is and a.kind.name == "optional" and b.kind == NONE:
            return f"(is_none {a.coq})"
        if operator is ast.Is and (a.kind, b.kind) == (optional(ITEM), ITEM):
            return f"(match {a.coq} with Some y => same y {b.coq} | None => false end)"
        if operator is ast.Is and (a.kind, b.kind) == (ITEM, ITEM):
            return f"(same {a.coq} {b.coq})"
        if operator is ast.In and (a.kind, b.kind) == (ITEM, SET):
            return f"(has {b.coq} {a.coq})"
        if operator is ast.In and (a.kind, b.kind.name) == (ITEM, "dict"):
            return f"(negb (is_none (dict_get {b.coq} {a.coq})))"
        if operator in MIRRORED:
            a, operator, b = b, MIRRORED[operator], a
        kind = FLOAT if {a.kind, b.kind} == {INT, FLOAT} else a.kind
        name = COMPARISONS.get(kind, {}).get(operator)
        if name is None or b.kind.name == "optional":
            refuse(left, "this comparison is not known")
        return f"({name} {self.convert(a, kind, left)} {self.convert(b, kind, right)})"

    def arithmetic(self, a: Term, operator: type, right: ast.expr) -> Term:
        b = self.term(right)
        if a.kind == b.kind == INT and operator in INT_OPERATORS:
            return Term(f"({INT_OPERATORS[operator]} {a.coq} {b.coq})", INT)
        if a.kind == INT and operator is ast.FloorDiv and ast.unparse(right) == "2":
            return Term(f"(Z.div {a.coq} 2%Z)", INT)
        if operator not in FLOAT_OPERATORS:
            refuse(right, "this operator is not known")
        operands = f"{self.convert(a, FLOAT, right)} {self.convert(b, FLOAT, right)}"
        return Term(self.need(f"{FLOAT_OPERATORS[operator]} {operands}"), FLOAT)

    # Values.

    def term(self, node: ast.expr) -> Term:
        match node:
            case ast.Name(name) if name in self.variables:
                kind = self.variables[name]
                return Term(f"v_{name}", kind, name if kind.container else None)
            case ast.Constant(None):
                return Term("tt", NONE)
            case ast.Constant(bool(value)):
                return Term(str(value).lower(), BOOL)
            case ast.Constant(int(value)):
                return Term(f"{value}%Z", INT)
            case ast.Constant(float(value)) if value == 0:
                return Term("(float_of 0%Z)", FLOAT)
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, ast.Constant(int(value))):
                return Term(f"({-value if isinstance(sign, ast.USub) else +value})%Z", INT)
            case ast.Attribute(ast.Name("math") as module, "inf") if self.package.lookup(module):
                return Term("infinity", FLOAT)
            case ast.Attribute(owner, name):
                return self.member(self.present(owner), name, node)
            case ast.BinOp(left, operator, right):
                return self.arithmetic(self.term(left), type(operator), right)
            case ast.Compare(left, [comparison], [right]):
                return Term(self.compare(left, type(comparison), right), BOOL)
            case ast.Tuple([first, second]):
                return self.pair(first, second)
            case ast.Subscript(owner, key):
                return self.subscript(self.present(owner), key)
            case ast.List([_, *_] as parts):
                return self.display(parts)
            case ast.ListComp(entry, clauses):
                return self.comprehension(clauses, lambda inner: inner.owned(entry))
            case ast.DictComp(key, value, clauses):
                pairs = self.comprehension(clauses, lambda c: c.pair(key, value))
                if pairs.kind.of[0].of == (ITEM, ITEM):
                    return Term(f"(dict_of {pairs.coq})", Kind("dict", (ITEM,)))
            case ast.Call():
                return self.call(node)
        refuse(node)

    def pair(self, first: ast.expr, second: ast.expr) -> Term:
        a, b = self.owned(first), self.owned(second)
        return Term(f"({a.coq}, {b.coq})", Kind("tuple", (a.kind, b.kind)))

    def subscript(self, owner: Term, key: ast.expr) -> Term:
        match owner.kind, key:
            case Kind("tuple", parts), ast.Constant(int(0 | 1 as i)):
                home = owner.home if parts[i].container else None
                return Term(f"({('fst', 'snd')[i]} {owner.coq})", parts[i], home)
            case Kind("list", (entry,)), ast.Slice(ast.expr() as start, None, None):
                if not entry.container:
                    rest = self.need(f"list_from {owner.coq} {self.given(start, INT)}")
                    return Term(rest, owner.kind)
            case Kind("list" | "dict" as name, (entry,)), _ if not entry.container:
                index = self.given(key, INT if name == "list" else ITEM)
                return Term(self.need(f"{name}_get {owner.coq} {index}"), entry)
        refuse(key)

    def display(self, parts: list[ast.expr]) -> Term:
        pieces = []
        for part in parts:
            if not isinstance(part, ast.Starred):
                entry = self.owned(part)
                pieces.append(Term(f"[{entry.coq}]", listed(entry.kind)))
            elif isinstance(part.value, ast.ListComp):
                pieces.append(self.term(part.value))
            else:
                pieces.append(self.entries(part.value))
        if len({piece.kind for piece in pieces}) > 1:
            refuse(parts[0], "a list holds one type")
        return Term(f"({' ++ '.join(piece.coq for piece in pieces)})", pieces[0].kind)

    def clause(self, clause: ast.comprehension) -> tuple[str, Self]:
        """The list and the start of the function to run over it, and the scope of that function."""
        source, name = self.entries(clause.iter), self.new_name(clause.target)
        if clause.is_async or name in self.variables:
            refuse(clause.target, "a loop's variable must be new")
        return f"{source.coq} (fun v_{name} =>", self.branch(**{name: source.kind.of[0]})

    def comprehension(
        self, clauses: list[ast.comprehension], entry: Callable[[Self], Term]
    ) -> Term:
        head, inner = self.clause(clauses[0])
        tests = clauses[0].ifs
        wanted = inner.test(tests[0] if len(tests) == 1 else refuse(tests[1])) if tests else None
        kept = inner.branch() if wanted else inner
        if clauses[1:]:
            made = kept.comprehension(clauses[1:], entry)
        else:
            one = entry(kept)
            made = Term(f"[{one.coq}]", listed(one.kind))
        last = f"ret {made.coq}"
        last = f"if {wanted} then {kept.ending(last)} else ret []" if wanted else last
        return Term(self.do(f"collect {head} {inner.ending(last)})"), made.kind)
