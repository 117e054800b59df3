"""Statements. A block ends in a `flow`, which carries the variables that it has set."""

import ast
from typing import NamedTuple

from proofs_notes.translator.calls import Calls
from proofs_notes.translator.kinds import INT, ITEM, KEYS, NONE, Kind, optional, refuse
from proofs_notes.translator.scope import Term


class Exits(NamedTuple):
    """Where a block may go."""

    result: Kind
    end: str
    loop: str | None = None
    """The variables that the enclosing loop carries, as a tuple."""
    yields: Kind | None = None


def _tuple(names: list[str]) -> tuple[str, str]:
    """As a term, and as a function's parameter."""
    term = f"({', '.join(f'v_{name}' for name in names)})" if names else "tt"
    return term, f"'{term}" if names[1:] else f"v_{names[0]}" if names else "(_ : unit)"


def _leaves(block: list[ast.stmt]) -> bool:
    match block:
        case [*_, ast.If(_, yes, no)]:
            return _leaves(yes) and _leaves(no)
    return bool(block) and isinstance(block[-1], ast.Return | ast.Break | ast.Continue)


class Statements(Calls):
    def block(self, statements: list[ast.stmt], exits: Exits) -> str:
        for i, node in enumerate(statements):
            rest = statements[i + 1 :]
            self.outermost = getattr(node, "value", None)
            match node:
                case ast.If() | ast.For() | ast.While() | ast.Expr(ast.Yield()):
                    carried = self.carried(node, exits)
                    first = self.compound(node, carried, exits)
                    after = self.branch().block(rest, exits)
                    return self.ending(f"then_ {first} (fun {_tuple(carried)[1]} =>\n  {after})")
                case ast.Break() | ast.Continue() if exits.loop and not rest:
                    return self.ending(f"ret ({type(node).__name__} {exits.loop})")
                case ast.Return(value) if not rest and not exits.yields:
                    return self.ending(f"ret (Return {self.returned(value, exits.result, node)})")
                case _:
                    self.simple(node)
        return self.ending(exits.end)

    def returned(self, value: ast.expr | None, kind: Kind, node: ast.stmt) -> str:
        """A local container may be handed over, since its variable ends here."""
        match value:
            case None:
                return "tt" if kind == NONE else refuse(node)
            case ast.Tuple([first, ast.Name(name) as second]) if name in self.variables:
                a, b = self.owned(first), self.term(second)
                self.changes.append(name)
                pair = Term(f"({a.coq}, {b.coq})", Kind("tuple", (a.kind, b.kind)))
                return self.convert(pair, kind, value)
        return self.given(value, kind)

    def carried(self, node: ast.stmt, exits: Exits) -> list[str]:
        """The variables that a statement may set, in the order they were made. A dry run tells."""
        dry = self.branch()
        dry.changes = []
        dry.compound(node, [], exits)
        return [name for name in self.variables if name in dry.changes]

    def compound(self, node: ast.stmt, carried: list[str], exits: Exits) -> str:
        state, parameter = _tuple(carried)
        onward = exits._replace(end=f"ret (Next {state})")
        looping, start = onward._replace(loop=state), len(self.changes)
        match node:
            case ast.If() if carried and _leaves([node]):
                refuse(node, "both branches leave, so write the second without `else`")
            case ast.If(test, yes, no):
                condition = self.test(test)
                then, otherwise = self.branch().block(yes, onward), self.branch().block(no, onward)
                return f"(if {condition} then {then}\n  else {otherwise})"
            case ast.Expr(ast.Yield(ast.expr() as value)) if exits.yields:
                self.changes.append("yield")
                return f"(yield (round {self.given(value, exits.yields)}))"
            case ast.While(test, body, [] as orelse):
                inner = self.branch()
                condition, going = inner.test(test), inner.branch().block(body, looping)
                step = inner.ending(f"if {condition} then {going}\n  else ret (Break {state})")
                rounds = f"while_ (fun {parameter} => {step}) {state}"
            case ast.For(target, source, body, orelse):
                named = isinstance(source, ast.Attribute | ast.Name)
                kind = self.branch().term(source).kind if named else NONE
                if kind.name == "Ladder":
                    this, name = self.term(source).coq, self.new_name(target)
                    generator = self.bound_method(kind, "__iter__", source)
                    step = self.branch(**{name: generator.result}).block(body, looping)
                    if carried or name in self.variables or "yield" not in generator.changes:
                        refuse(node, "a loop over a generator may set no earlier variable")
                    self.changes += generator.changes - {"yield"}
                    rounds = f"{generator.coq} {this} (fun v_{name} => {step})"
                else:
                    home = self.branch().entries(source).home
                    head, inner = self.clause(ast.comprehension(target, source, [], 0))
                    step = inner.block(body, looping)
                    if home and {home, "yield"} & set(self.changes[start:]):
                        refuse(node, "the container may change while the loop runs over it")
                    rounds = f"for_ {head} fun {parameter} => {step}) {state}"
            case _:
                refuse(node)
        return f"(loop ({rounds}) (fun {parameter} => {self.branch().block(orelse, onward)}))"

    def simple(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Call() as call):
                self.term(call)
            case ast.AnnAssign(ast.Name() as target, annotation, ast.expr() as value):
                kind = self.package.kind(annotation)
                self.assign(target, Term(self.given(value, kind), kind))
            case ast.Assign([target], value):
                self.assign(target, self.owned(value))
            case ast.AugAssign(ast.Name() | ast.Attribute(ast.Name()) as target, operator, value):
                self.outermost, old = None, self.term(target)
                self.assign(target, self.arithmetic(old, type(operator), value))
            case ast.Delete(targets):
                for target in targets:
                    self.delete(target)
            case _:
                refuse(node)

    def assign(self, target: ast.expr, value: Term) -> None:
        match target:
            case ast.Name():
                name = self.new_name(target)
                if name in self.variables:
                    self.changes.append(name)
                    if self.variables[name] not in (value.kind, optional(value.kind)):
                        refuse(target, "a variable keeps its type")
                new = self.convert(value, self.variables.setdefault(name, value.kind), target)
                self.lines.append(f"let v_{name} : {self.variables[name].coq} := {new} in")
            case ast.Attribute():
                old = self.term(target)
                store = old.store or refuse(target, "this field may not change")
                store(self.convert(value, old.kind, target))
            case ast.Subscript(ast.Attribute() as owner, ast.Slice(None, None, None)):
                if self.aside().term(owner).kind.name != "list":
                    refuse(target)
                self.assign(owner, value)
            case ast.Subscript(ast.Attribute() as owner, key):
                xs = self.term(owner)
                if xs.kind == KEYS and value.kind == NONE:
                    new = f"(keys_set {xs.coq} {self.given(key, ITEM)})"
                elif xs.kind.name == "dict":
                    entry = self.convert(value, xs.kind.of[0], target)
                    new = f"(dict_set {xs.coq} {self.given(key, ITEM)} {entry})"
                elif xs.kind == Kind("list", (value.kind,)):
                    new = self.need(f"list_set {xs.coq} {self.given(key, INT)} {value.coq}")
                else:
                    refuse(target)
                self.replace(xs, new, target)
            case _:
                refuse(target)

    def delete(self, target: ast.expr) -> None:
        if not isinstance(target, ast.Subscript):
            refuse(target)
        xs = self.term(target.value)
        match xs.kind.name, target.slice:
            case "list", ast.Slice(ast.expr() as start, None, None):
                new = f"list_del_from {xs.coq} {self.given(start, INT)}"
            case "list" | "dict" | "keys" as name, key:
                new = f"{name}_del {xs.coq} {self.given(key, INT if name == 'list' else ITEM)}"
            case _:
                refuse(target)
        self.replace(xs, self.need(new), target)
