"""Faults in the translator and its prelude, each with the check that must catch it."""

from proofs_notes.coq_checks.development import Change


def _in(file: str, faults: dict[str, tuple[str, str]]) -> dict[str, Change]:
    return {name: Change(file, *edit) for name, edit in faults.items()}


PRELUDE = "coq/Source/Python.v"

WRITTEN = {
    **_in("translator/expressions.py", {
        "< for <= on whole numbers": ('ast.LtE: "Z.leb"', 'ast.LtE: "Z.ltb"'),
        "> is not mirrored": ("= b, MIRRORED[operator], a", "= a, MIRRORED[operator], b"),
        "// rounds toward 0": ("(Z.div ", "(Z.quot "),
        "`and` evaluates both sides": ("self.test(first), self.branch()", "self.test(first), self"),
        "None is any point": ("None => false end", "None => true end"),
        "a comprehension makes its entry first": ("inner.branch() if wanted else inner", "inner"),
    }),
    **_in("translator/calls.py", {
        "max keeps the last of equals": (
            '"(fst a) (fst b)" if name == "min" else "(fst b) (fst a)"',
            '"(fst a) (fst b)" if name == "min" else "(fst b) (fst a) || time_eqb (fst a) (fst b)"'
            ' if rank.kind == TIME else "(fst b) (fst a)"',
        ),
        "pop keeps the entry": ('self.need(f"dict_del {xs} {key}")', "xs"),
        "G is always TwoGuess": ('GUESSES[1]: " false"', 'GUESSES[1]: " true"'),
        "an event's arguments are not evaluated": ("self.owned(argument)", "pass"),
    }),
    **_in("translator/statements.py", {
        "continue is break": ("{type(node).__name__}", "Break"),
        "a loop has no else": (".block(orelse, onward)", ".block([], onward)"),
        "the last variable is not carried": ("in dry.changes]", "in dry.changes][:-1]"),
    }),
    **_in(PRELUDE, {
        "a break runs the else": ("| Break v => ret (Next v)", "| Break v => orelse v"),
        "continue ends a while": (
            "| Next v | Continue v => within_rounds", "| Next v => within_rounds"
        ),
        "a break does not stop a generator": ("Continue _ =>", "Continue _ | Break _ =>"),
        "all goes on after False": ("else ret false", "else bind (all_ xs f) (fun _ => ret false)"),
        "a write changes older objects too": ("if s =? r then", "if s <=? r then"),
        "an index far below 0 is the first": ("(i <? 0) && (0 <=? len xs + i)", "(i <? 0)"),
        "a negative slice starts at 0": ("if 0 <=? i then Some (skipn", "if true then Some (skipn"),
        "remove takes every copy": (
            "then Some xs", "then Some (filter (fun z => negb (same z x)) xs)"
        ),
        "a key that is set again moves last": (
            "if has xs x then xs else xs ++ [x]", "filter (fun y => negb (same y x)) xs ++ [x]"
        ),
        "deleting an absent key passes": ("if dict_get m x then", "if true then"),
        "a list equals its start": ("| [], [] => true", "| _, [] => true"),
        "ties in expiry go to the newest": ("Z.ltb (snd a) (snd b)", "Z.ltb (snd b) (snd a)"),
        "copying counts a scan": ("Some gamma) no_work", "Some gamma) entered"),
    }),
}  # fmt: skip

GENERATED = {
    "a container gets a second name": Change(
        "translator/scope.py", "term if term.home is None", "term if True"
    ),
    "a container changes in its loop": Change(
        "translator/statements.py", "if home and {", "if False and {"
    ),
    "a container changes inside an expression": Change(
        "translator/calls.py", "if function.changes and node", "if False and node"
    ),
}

STREAMS = {
    "< for <= on floats": Change(
        "translator/expressions.py", 'ast.LtE: "float_le"', 'ast.LtE: "float_lt"'
    ),
    "a range ends after 100 rounds": Change(
        PRELUDE, "(Z.to_nat (b - a))", "(Z.to_nat (Z.min 100 (b - a)))"
    ),
}

EXACT = _in("coq/Source/Exact.v", {
    "ceil passes a whole number": ("(1 - up (- a))%Z", "(up a)"),
    "0 times ∞ is ∞": ("if Rlt_dec 0 a then Some Infinite", "if Rle_dec 0 a then Some Infinite"),
    "a logarithm to base 1": ("Rlt_dec 1 base", "Rlt_dec 0 base"),
})  # fmt: skip
