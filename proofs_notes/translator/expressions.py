"""Expressions. Each writes its effects in Python's order, and gives a term that has none."""

import ast
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count, zip_longest
from typing import NamedTuple, Self

from proofs_notes.translator.kinds import (
    BOOL,
    EXPIRY,
    FLOAT,
    GUESS,
    GUESSES,
    INT,
    ITEM,
    KEYS,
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
from proofs_notes.translator.package import TASKS, Package

ITEM_FIELDS = {
    "x": ("place {}", PLACE),
    "t_arr": ("t_arr {}", TIME),
    "t_del": ("t_del {}", TIME),
    "seq": ("Z.of_nat (serial {})", INT),
}
COMPARISONS = {
    INT: {ast.Lt: "Z.ltb", ast.LtE: "Z.leb", ast.Eq: "Z.eqb"},
    FLOAT: {ast.Lt: "float_lt", ast.LtE: "float_le", ast.Eq: "float_eq"},
    TIME: {ast.Lt: "earlier", ast.LtE: "time_le", ast.Eq: "time_eqb"},
    EXPIRY: {ast.Lt: "expiry_lt"},
    listed(listed(ITEM)): {ast.Eq: "list_eqb (list_eqb same)"},
}
MIRRORED: dict[type, type] = {ast.Gt: ast.Lt, ast.GtE: ast.LtE}
INT_OPERATORS = {ast.Add: "Z.add", ast.Sub: "Z.sub", ast.Mult: "Z.mul"}
FLOAT_OPERATORS = {ast.Add: "float_add", ast.Mult: "float_mul", ast.Div: "float_div"}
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
class Expressions:
    """A run of statements without a branch, and the variables that are surely set."""

    package: Package
    function: Callable[[ast.FunctionDef, str | None], Function]
    variables: dict[str, Kind]
    changes: list[str] = field(default_factory=list)
    names: Iterator[int] = field(default_factory=count)
    lines: list[str] = field(default_factory=list)
    outermost: ast.AST | None = None

    def branch(self, **more: Kind) -> Self:
        variables = self.variables | more
        return type(self)(self.package, self.function, variables, self.changes, self.names)

    def ending(self, last: str) -> str:
        return "(" + "\n  ".join([*self.lines, last]) + ")"

    def do(self, effect: str) -> str:
        self.lines.append(f"{(name := f't{next(self.names)}')} <- {effect} ;;")
        return name

    def need(self, partial: str) -> str:
        return self.do(f"need ({partial})")

    def new_name(self, node: ast.expr) -> str:
        if not isinstance(node, ast.Name) or self.package.is_global(node.id, node):
            refuse(node, "a variable needs a plain name that hides nothing")
        return node.id if node.id.isascii() else refuse(node)

    # Types.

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
                a, b = self.owned(first), self.owned(second)
                return Term(f"({a.coq}, {b.coq})", Kind("tuple", (a.kind, b.kind)))
            case ast.Subscript(owner, key):
                return self.subscript(self.present(owner), key)
            case ast.List([_, *_] as parts):
                return self.display(parts)
            case ast.ListComp(entry, clauses):
                return self.comprehension(clauses, lambda inner: inner.owned(entry))
            case ast.DictComp(key, value, clauses):
                pairs = self.comprehension(clauses, lambda c: c.term(ast.Tuple([key, value])))
                if pairs.kind.of[0].of == (ITEM, ITEM):
                    return Term(f"(dict_of {pairs.coq})", Kind("dict", (ITEM,)))
            case ast.Call():
                return self.call(node)
        refuse(node)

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

    # Calls.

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
            case ast.Call(ast.Subscript(ast.Name("Ladder") as cls) as generic) if (
                self.package.lookup(cls)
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
            variable = self.new_name(ast.Name(ast.unparse(key.args), file=vars(key)["file"]))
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
            values.append(
                self.given(argument, wanted) if argument else self.default(default, wanted)
            )
        value = f"(mk_{kind.name} {' '.join(values)})"
        return Term(value if kind.name in RECORDS else self.do(f"new_{kind.name} {value}"), kind)

    def default(self, node: ast.expr | None, kind: Kind) -> str:
        match node:
            case ast.Call(ast.Name("field"), [], [ast.keyword("default_factory", ast.Name(name))]):
                if name == {"list": "list", "dict": "dict", "keys": "OrderedDict"}.get(kind.name):
                    return "[]"
                if name == kind.name and name in self.package.classes:
                    return self.construct(kind, [], node).coq
            case ast.Constant() | ast.Attribute(ast.Name("math"), "inf"):
                return self.given(node, kind)
        refuse(node or ast.Name(kind.name), "this field has no known default")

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

    def replace(self, container: Term, new: str, node: ast.expr) -> None:
        """Change a field's container in place, or a local list."""
        if container.store:
            container.store(new)
        elif container.coq == f"v_{container.home}" and container.home:
            self.changes.append(container.home)
            self.lines.append(f"let {container.coq} := {new} in")
        else:
            refuse(node, "this container may not change")
