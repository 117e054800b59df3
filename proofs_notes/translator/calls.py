"""Calls: of built-in functions, functions, classes and methods."""

import ast
from itertools import zip_longest

from proofs_notes.translator.expressions import COMPARISONS, Expressions
from proofs_notes.translator.kinds import (
    BOOL,
    EXPIRY,
    FLOAT,
    GUESS,
    GUESSES,
    INT,
    ITEM,
    METRIC,
    NONE,
    OBSERVER,
    PLACE,
    RANGE,
    RECORDS,
    SET,
    TASK,
    TIME,
    Kind,
    bound,
    listed,
    optional,
    refuse,
)
from proofs_notes.translator.scope import Function, Term

MATH = {"pow": ([FLOAT, INT], FLOAT), "log": ([FLOAT, FLOAT], FLOAT), "ceil": ([FLOAT], INT)}
COUNTED = {
    "enter": [TASK, optional(FLOAT)],
    "copying": [FLOAT, FLOAT],
    "scanned": [INT],
    "heap_used": [INT],
    "moved": [],
    "measured": [],
}
"""The observer's other events cost nothing, and only their arguments are evaluated."""


class Calls(Expressions):
    def call(self, node: ast.Call) -> Term:
        match node:
            case ast.Call(ast.Name("min" | "max" as name), [source], [ast.keyword("key", key)]):
                return self.extreme(name, self.entries(source), key)
            case ast.Call(keywords=[_, *_]):
                refuse(node, "arguments go by position")
            case ast.Call(ast.Name(name), arguments) if term := self.built_in(name, arguments):
                return term
            case ast.Call(ast.Attribute(ast.Name("math") as module, name)):
                if name not in MATH or not self.package.lookup(module):
                    refuse(node)
                arguments_given = self.arguments(node, MATH[name][0])
                return Term(self.need(f"math_{name} {arguments_given}"), MATH[name][1])
            case ast.Call(ast.Subscript(ast.Name("Ladder") as cls, guess) as generic) if (
                self.package.lookup(cls) and self.package.lookup(guess)
            ):
                return self.construct(self.package.kind(generic), node.args, node)
        match self.package.lookup(node.func), node.func:
            case ast.FunctionDef() as definition, _:
                return self.invoke(self.function(definition, None), "", node)
            case ast.ClassDef(), ast.Name() as cls:
                return self.construct(self.package.kind(cls), node.args, node)
            case None, ast.Attribute(owner, name):
                return self.method(self.present(owner), name, node)
        refuse(node)

    def built_in(self, name: str, arguments: list[ast.expr]) -> Term | None:
        match name, arguments:
            case "len", [source]:
                return Term(f"(len {self.unwrapped(source, 'len').coq})", INT)
            case "list", [source]:
                return self.entries(source)._replace(home=None)
            case "next", [ast.Call(ast.Name("iter"), [source], [])]:
                xs = self.entries(source)
                return Term(self.need(f"hd_error {xs.coq}"), xs.kind.of[0])
            case "range", [stop]:
                return Term(f"(range 0%Z {self.given(stop, INT)})", RANGE)
            case "range", [start, stop]:
                return Term(f"(range {self.given(start, INT)} {self.given(stop, INT)})", RANGE)
            case "max", [a, b]:
                return Term(f"(Z.max {self.given(a, INT)} {self.given(b, INT)})", INT)
            case "min", [ast.GeneratorExp(entry, clauses)]:
                times = self.comprehension(clauses, lambda inner: inner.owned(entry))
                if times.kind == listed(TIME):
                    return Term(self.need(f"best earlier {times.coq}"), TIME)
            case "all", [ast.GeneratorExp(entry, [ast.comprehension(ifs=[]) as clause])]:
                head, inner = self.clause(clause)
                return Term(
                    self.do(f"all_ {head} {inner.ending('ret ' + inner.test(entry))})"), BOOL
                )
            case "set", [ast.Call(ast.Attribute(source, "values"), [], [])]:
                if (mapping := self.term(source)).kind == Kind("dict", (ITEM,)):
                    return Term(f"(map snd {mapping.coq})", SET)
        return None

    def extreme(self, name: str, source: Term, key: ast.expr) -> Term:
        if isinstance(key, ast.Lambda) and ast.unparse(key.args).isidentifier():
            variable = self.package.local(ast.unparse(key.args), key)
            rank = (inner := self.branch(**{variable: source.kind.of[0]})).term(key.body)
        elif isinstance(definition := self.package.lookup(key), ast.FunctionDef):
            variable, function, inner = "x", self.function(definition, None), self.branch()
            if function.changes or function.parameters != [source.kind.of[0]]:
                refuse(key)
            rank = Term(inner.do(f"{function.coq} v_x"), function.result)
        else:
            refuse(key)
        less = COMPARISONS[rank.kind][ast.Lt] if rank.kind in (TIME, EXPIRY) else refuse(key)
        pair = inner.ending(f"ret [({rank.coq}, v_{variable})]")
        ranked = self.do(f"collect {source.coq} (fun v_{variable} => {pair})")
        order = "(fst a) (fst b)" if name == "min" else "(fst b) (fst a)"
        found = self.need(f"best (fun a b => {less} {order}) {ranked}")
        return Term(f"(snd {found})", source.kind.of[0])

    def arguments(self, node: ast.Call, kinds: list[Kind], *, lent: bool = False) -> str:
        """A function cannot keep or change its parameters, so it may be lent a local container."""
        if len(node.args) != len(kinds):
            refuse(node, "the number of arguments is wrong")
        return " ".join(
            self.convert(self.term(a), kind, a)
            if lent and isinstance(a, ast.Name)
            else self.given(a, kind)
            for a, kind in zip(node.args, kinds, strict=True)
        )

    def invoke(self, function: Function, this: str, node: ast.Call) -> Term:
        arguments = self.arguments(node, function.parameters, lent=True)
        if function.changes and node is not self.outermost:
            refuse(node, "only the outermost call of a statement may change a container")
        self.changes += function.changes
        return Term(self.do(f"{function.coq} {this} {arguments}"), function.result)

    def construct(self, kind: Kind, arguments: list[ast.expr], node: ast.expr) -> Term:
        fields, values = self.package.fields.get(kind.name), []
        if not fields or len(arguments) > len(fields):
            refuse(node)
        for (declared, default), argument in zip_longest(fields.values(), arguments):
            wanted = bound(declared, kind)
            if argument:
                values.append(self.given(argument, wanted))
            else:
                values.append(self.default(default or refuse(node, "a field is missing"), wanted))
        value = f"(mk_{kind.name} {' '.join(values)})"
        return Term(value if kind.name in RECORDS else self.do(f"new_{kind.name} {value}"), kind)

    def default(self, node: ast.expr, kind: Kind) -> str:
        match node:
            case ast.Call(ast.Name("field"), [], [ast.keyword("default_factory", ast.Name(name))]):
                if name == {"list": "list", "dict": "dict", "keys": "OrderedDict"}.get(kind.name):
                    return "[]"
                if name == kind.name and name in self.package.classes:
                    return self.construct(kind, [], node).coq
            case ast.Constant() | ast.Attribute(ast.Name("math"), "inf"):
                return self.given(node, kind)
        refuse(node, "this default is not known")

    def bound_method(self, owner: Kind, name: str, node: ast.expr) -> Function:
        """A generic class's methods are told whether G is TwoGuess."""
        if owner == GUESS:
            two, six = (self.bound_method(kind, name, node) for kind in GUESSES)
            result = GUESS if (two.result, six.result) == GUESSES else two.result
            if two.parameters != six.parameters or result not in (GUESS, six.result):
                refuse(node, "the two kinds of guess differ here")
            coq = f"(if is_two then {two.coq} else {six.coq})"
            return Function(coq, two.parameters, result, two.changes | six.changes)
        definition = self.package.methods.get(owner.name, {}).get(name) or refuse(node)
        coq, parameters, result, changes = self.function(definition, owner.name)
        if owner.of:
            coq += {GUESSES[0]: " true", GUESSES[1]: " false", GUESS: " is_two"}[owner.of[0]]
        return Function(coq, [bound(k, owner) for k in parameters], bound(result, owner), changes)

    def method(self, owner: Term, name: str, node: ast.Call) -> Term:
        if owner.kind == OBSERVER:
            return self.announce(name, node)
        if owner.kind.container:
            return self.container_method(owner, name, node)
        if name in self.package.fields.get(owner.kind.name, ()):
            owner, name = self.member(owner, name, node), "__call__"
            if owner.kind == METRIC:
                return Term(f"({owner.coq} {self.arguments(node, [PLACE, PLACE])})", FLOAT)
        elif name.startswith("__"):
            refuse(node)
        return self.invoke(self.bound_method(owner.kind, name, node), owner.coq, node)

    def announce(self, event: str, node: ast.Call) -> Term:
        declared = self.package.methods["Observer"].get(event) or refuse(node)
        if len(declared.args.args) != 1 + len(node.args):
            refuse(node, "the number of arguments is wrong")
        if event in COUNTED:
            self.do(f"write (with_books (on_{event} {self.arguments(node, COUNTED[event])}))")
        else:
            for argument in node.args:
                self.owned(argument)
        return Term("tt", NONE)

    def container_method(self, owner: Term, name: str, node: ast.Call) -> Term:
        xs, result = owner.coq, Term("tt", NONE)
        match owner.kind, name:
            case Kind("list", (Kind("Item"),)), "index":
                return Term(self.need(f"list_index {xs} {self.arguments(node, [ITEM])}"), INT)
            case Kind("list", (Kind("Item"),)), "remove":
                new = self.need(f"list_remove {xs} {self.arguments(node, [ITEM])}")
            case Kind("list", (entry,)), "append":
                new = f"({xs} ++ [{self.arguments(node, [entry])}])"
            case Kind("list", (entry,)), "insert":
                new = self.need(f"list_insert {xs} {self.arguments(node, [INT, entry])}")
            case Kind("dict", (entry,)), "pop":
                key = self.arguments(node, [ITEM])
                result = Term(self.need(f"dict_get {xs} {key}"), entry)
                new = self.need(f"dict_del {xs} {key}")
            case _:
                refuse(node)
        if node is not self.outermost:
            refuse(node, "only the outermost call of a statement may change a container")
        self.replace(owner, new, node)
        return result
