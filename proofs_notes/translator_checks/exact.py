"""Exact.v beside Python's fractions. Real numbers cannot be run, so Coq proves each case."""

import math
import operator
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

from proofs_notes.translator_checks.executable import SECONDS, prelude
from proofs_notes.translator_checks.sessions import DifferenceError

FINITE: list[Any] = [Fraction(-5, 2), Fraction(0), Fraction(1), Fraction(3, 2), Fraction(4)]
TACTIC = """
From Coq Require Import Lra.
Ltac whole := match goal with |- context [up ?r] => destruct (archimed r) end;
  apply Z.le_antisymm; apply Z.lt_succ_r, lt_IZR; rewrite ?succ_IZR, ?minus_IZR; lra.
Ltac logarithm := match goal with |- context [ln (?a ^ _)] =>
  assert (0 < ln a) by (rewrite <- ln_1; apply ln_increasing; lra) end;
  rewrite ln_pow by lra; simpl; field; lra.
Ltac agree := cbn -[Z.sub pow]; repeat (destruct Rlt_dec || destruct Rle_dec);
  solve [auto | lra | right; f_equal; whole | right; do 2 f_equal; (simpl; lra) || logarithm].
"""


def _coq(value: Any) -> str:
    if isinstance(value, int):
        return str(value).lower() if isinstance(value, bool) else f"({value})%Z"
    return "infinity" if value == math.inf else f"(Finite ({Fraction(value)}))"


def _claim(term: str, function: Callable[..., Any], *arguments: Any) -> str:
    """It may be undefined. It must be, if Python raises or gives NaN or -∞."""
    try:
        return f"{term} = None \\/ {term} = Some {_coq(function(*arguments))}"
    except (ArithmeticError, ValueError):
        return f"{term} = None"


def _claims() -> Iterator[str]:
    for a, b in product([*FINITE, math.inf], repeat=2):
        both = f"{_coq(a)} {_coq(b)}"
        for name in ("lt", "le", "eq"):
            yield f"float_{name} {both} = {_coq(getattr(operator, name)(a, b))}"
        for name, function in (("add", operator.add), ("mul", operator.mul)):
            yield _claim(f"float_{name} {both}", function, a, b)
        yield _claim(f"float_div {both}", operator.truediv, a, b)
        if min(a, b) <= 0 or b == 1:
            yield _claim(f"math_log {both}", math.log, a, b)
    for a in FINITE:
        yield _claim(f"math_ceil {_coq(a)}", math.ceil, a)
        for i in (-2, 0, 3):
            yield _claim(f"math_pow {_coq(a)} {_coq(i)}", operator.pow, a, i)
    for base, i in ((2, 3), (4, 2)):
        yield _claim(f"math_log (Finite ({base} ^ {i})) (Finite {base})", math.log, base**i, base)
    yield f"float_of (-3) = {_coq(-3.0)} /\\ math_ceil infinity = None"


def exact_numbers() -> str:
    claims = list(_claims())
    goals = [f'Goal {c}. agree || idtac "UNLIKE {c}". Abort.' for c in claims]
    with tempfile.TemporaryDirectory() as scratch:
        text = "\n".join([prelude("Source/Exact.v"), TACTIC, *goals])
        Path(scratch, "All.v").write_text(text, "utf-8")
        printed = subprocess.check_output(
            ["coqc", "All.v"], cwd=scratch, text=True, timeout=SECONDS
        )
    if unlike := re.findall("UNLIKE (.*)", printed):
        raise DifferenceError(f"Coq cannot show `{unlike[0]}`")
    return f"{len(claims)} cases"
