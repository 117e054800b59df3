"""What the translator does not model, it must refuse, with the file and the line.

Each case is Python whose meaning a naive translation would get wrong. `#!` marks the line.
"""

import ast
import shutil
import subprocess
import sys
import textwrap

import pytest

from proofs_notes.translator.kinds import RefusedError
from proofs_notes.translator.program import translate
from tests.support.common import ROOT

REFERENCE = ROOT / "reference" / "kcenter_reference"
OPENING = """\
import math
from collections import OrderedDict
from dataclasses import dataclass, field
from kcenter_reference.item import Item, Time, expiry
from kcenter_reference.observer import Observer

@dataclass(eq=False)
class Box:
    n: int = 0
    xs: list[Item] = field(default_factory=list)
    rows: list[list[Item]] = field(default_factory=list)
    maybe: list[Item] | None = None
    table: dict[Item, int] = field(default_factory=dict)
    keys: OrderedDict[Item, None] = field(default_factory=OrderedDict)

    def add(self, p: Item) -> int:
        self.xs.append(p)
        return 0

    def add_twice(self, p: Item) -> None:
        self.add(p)
        self.add(p)

@dataclass(eq=False)
class Answer:
    xs: list[Item]
    n: int

def size(xs: list[Item]) -> int:
    return len(xs)
"""
FUNCTION = """
def f(a: Box, b: Box, p: Item, t: Time, n: int, x: float, ps: list[Item], o: Observer) -> None:
    mine = list(ps)
"""
CLASS = "@dataclass(eq=False)\nclass C:\n"

BODIES = {
    "a second name for a container": [
        "ys = mine",
        "ys = a.xs",
        "a.xs = b.xs",
        "a.xs = mine",
        "a.xs = ps",
        "a.maybe = mine",
        "a.rows.append(mine)",
        "ys = a.rows[0]",
        "ys = a.rows[0:]",
        "ys = list(a.rows)",
        "ys = [*a.rows]",
        "ys = [mine]",
        "ys = [mine for q in ps]",
        "ys = (n, mine)",
        "ys = (n, list(ps))\nzs = ys[1]  #!",
        "c = Box(0, mine)",
        "c = Answer(mine, 0)",
        "ys = zs = list(ps)",
        "size(a.xs)",
        "o.rejected(x, a.xs)",
        "for row in a.rows: n = 0",
        "mine += ps",
        "a.xs += ps",
        "ys = a.rows * 2",
    ],
    "a change during a loop": [
        "for q in a.xs: a.xs.append(q)",
        "for q in a.xs: b.xs.remove(q)",
        "for q in a.xs: b.add_twice(q)",
        "for q in a.xs: a.xs[0] = q",
        "for q in a.xs: a.xs[:] = list(ps)",
        "for q in a.keys: del a.keys[q]",
        "for q in mine: mine.append(q)",
        "for q in mine:\n  while n > 0:\n    if n > 1: del mine[0]",
        "ys = [a.add(q) for q in a.xs]",
        "y = all(a.add(q) > 0 for q in a.xs)",
        "y = min(a.xs, key=lambda q: (q.t_del, a.add(q)))",
        "ys = (q for q in mine)",
        "ys = iter(mine)",
        "ys = a.table.values()",
        "for q in reversed(mine): n = 0",
    ],
    "a change inside an expression": [
        "n = len(a.xs) + a.add(p)",
        "q = a.xs[a.add(p)]",
        "a.xs[a.add(p)] = p",
        "a.xs.insert(a.add(p), p)",
        "del a.xs[a.add(p)]",
        "a.n += a.add(p)",
        "n = 1 + a.table.pop(p)",
        "if a.add(p) > 0: n = 0",
        "while a.add(p) > 0: n = 0",
        "y = (n := 1)",
    ],
    "a change to a value": [
        "p.t_del = t",
        "math.inf = x",
        "Box.n = 1",
        "c = Answer([], 0)\nc.n = 1  #!",
        "c = Answer([], 0)\nc.xs.append(p)  #!",
        "c = (n, list(ps))\nc[1].append(p)  #!",
        "a.maybe.append(p)",
        "a.maybe[:] = list(ps)",
        "a.unknown = 1",
        "a.add = size",
    ],
    "an operation that differs": [
        "y = t + 0.5",
        "y = t <= x",
        "y = x + 0.5",
        "y = x - x",
        "y = n // 3",
        "y = n % 2",
        "y = 2 ** n",
        "y = -n",
        "y = 0 < n < 9",
        "y = n is n",
        "y = a == b",
        "y = a.xs == b.xs",
        "y = n or 1",
        "y = True + 1",
        "y = p.payload",
        "y = max(x, x)",
        "y = min(n, n)",
        "y = max(ps, key=expiry, default=p)",
        "y = range(0, n, 2)",
        "y = mine[::2]",
        "y = mine[:n]",
        "y = math.log(x)",
        "y = math.floor(x)",
        "y = [q for q in set(ps)]",
        "y = [n, x]",
        "y = Item(0, t, t, 0)",
        "if n: n = 0",
        "if a: n = 0",
        "if a.maybe: n = 0",
        "n = x",
        "mine.sort()",
        "a.keys[p] = n",
        "size(xs=mine)",
        "size(*a.rows)",
        "size()",
        "o.moved(n)",
        "o.unknown()",
        "o.enter('copy', x)",
    ],
    "a name": [
        "len = n",
        "size = n",
        "math = a",
        "ys = [p for p in ps]",
        "for n in range(3): x = 0.0",
        "for q in ps: n = 0\ny = q  #!",
        "if n > 0: y = 1\nn = y  #!",
        "y = min(ps, key=lambda len: len.t_del)",
        "y = min(ps, key=lambda q, r=a.add(p): q.t_del)",
        "y = size",
        "y: int",
        "del n",
        "global y",
        "__y = 1",
        "import heapq",
        "def g() -> None: return",
    ],
    "control": [
        "try: n = 0\nfinally: n = 1",
        "with a: n = 0",
        "assert n > 0",
        "raise ValueError",
        "yield n",
        "return\nyield n",
        "if n > 0:\n  n = 1\n  return\nelse: return",
        "while n > 0: n = 0\nelse: n = 1",
        "match n:\n  case 0: n = 1",
        "n, x = n, x",
        "exec('n = 1')",
        "setattr(a, 'n', 1)",
    ],
}

MODULES = [
    "import heapq",
    "import math as m",
    "from math import pow",
    "from . import item",
    "from kcenter_reference.item import *",
    "from kcenter_reference.item import expiry as order",
    "from kcenter_reference.item import absent",
    "from kcenter_lifetimes import Point",
    "from __future__ import annotations",
    "LIMIT = 100",
    "size = len",
    "Box.n = 1",
    "print()",
    "if True:\n  def g() -> None: return",
    "def size(xs: list[Item]) -> int: return 0",
    "def len(xs: list[Item]) -> int: return 0",
    "def __getattr__(n: int) -> int: return 0",
    "def g(len: int) -> None: return",
    "def g(n: int = 0) -> None: return",
    "def g(*n: int) -> None: return",
    "def g(*, n: int) -> None: return",
    "def g(n) -> None: return",
    "def g(n: int): return",
    "def g(n: print()) -> None: return",
    "def g(n: Time | None, m: Metric) -> None: return",
    "def g(n: G) -> None: return",
    "def g(n: int) -> int: return g(n)",
    "def g(n: int) -> int: return None",
    "def g(xs: list[Item]) -> None: del xs[0]",
    "def g(xs: list[Item]) -> list[Item]: return xs",
    "def g(xs: list[Item]) -> tuple[int, list[Item]]: return 0, xs",
    "def g(a: Box) -> list[Item]: return a.xs",
    "def g() -> None: return\ndef g_() -> None: return  #!",
    "async def g() -> None: return",
    "@size\ndef g() -> None: return  #!",
    "class C: n: int",
    "@dataclass\nclass C: n: int  #!",
    "@dataclass(eq=True)\nclass C: n: int  #!",
    "@dataclass(eq=False, frozen=True)\nclass C: n: int  #!",
    "@dataclass(eq=False)\nclass C(Box): m: int  #!",
    "@dataclass(eq=False)\nclass C(metaclass=Box): m: int  #!",
    "class Listener(Observer): ...",
    *(
        CLASS + textwrap.indent(members, "  ")
        for members in [
            "n = 0  #!",
            "xs: list[Item] = []  #!",
            "n: int = size([])  #!",
            "n: int = field(default=0, init=False)  #!",
            "n: int = setattr(Box, 'add', None)  #!",
            "xs: list[Item] = field(default_factory=dict)  #!",
            "a: Box = field(default_factory=Answer)  #!",
            "field: int = 0  #!",
            "__n: int = 0  #!",
            "n: int = 0\nn: int = 1  #!",
            "n: int = 0\ndef n(self) -> int: return 1  #!",
            "def __post_init__(self) -> None: return  #!",
            "def __eq__(self, other: 'C') -> bool: return True  #!",
            "def __bool__(self) -> bool: return True  #!",
            "@property\ndef n(self) -> int: return 1  #!",
            "def g() -> None: return  #!",
            # `list(c)` asks for the length first.
            "n: int\ndef __len__(self) -> int:  #!\n  self.n += 1\n  return 0",
            "a: 'C'\ndef __len__(self) -> int: return len(self.a)  #!",
        ]
    ),
    "@dataclass(eq=False)\nclass C:  #!\n  n: int = 0\n  m: int",
]


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "kcenter_reference"
    folder.mkdir()
    for name in ("__init__.py", "item.py", "observer.py"):
        shutil.copy(REFERENCE / name, folder)
    return folder


def assert_refused(package, before, case, file="case.py"):
    ast.parse(before + case)
    (package / file).write_text(before + case, encoding="utf-8")
    line = 1 + (before + (case.partition("#!")[0] if "#!" in case else "")).count("\n")
    with pytest.raises(RefusedError) as refusal:
        translate(package)
    lines = {line, line - 1} if case.startswith("@") else {line}
    assert str(refusal.value).partition(": ")[0] in {f"{file}:{n}" for n in lines}


def test_what_the_cases_are_added_to_is_accepted(package):
    (package / "case.py").write_text(OPENING + FUNCTION + CLASS + "  n: int = 0")
    assert "py_case_f" in translate(package)


@pytest.mark.parametrize("case", [case for cases in BODIES.values() for case in cases])
def test_a_statement_is_refused(package, case):
    assert_refused(package, OPENING + FUNCTION, textwrap.indent(case, "    "))


@pytest.mark.parametrize("case", MODULES)
def test_a_definition_is_refused(package, case):
    assert_refused(package, OPENING, case)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("item.py", "class Item:", "class Item(tuple):"),
        ("item.py", "Time: TypeAlias = float", "Time: TypeAlias = int"),
        ("observer.py", "def moved(self) -> None:", "def moved(self) -> None:\n        print()"),
        ("ours/__init__.py", '"""What', 'import math\n"""What'),
        (
            "ours/ladder.py",
            "for _ in self:\n",
            "n = 0\n        for _ in self:\n            n = 1\n",
        ),
        ("ours/ladder.py", "for _ in self:\n", "for _ in list(self):\n"),
        ("ours/ladder.py", "while i < len(self.made):", "for g in self.made:"),
        ("ours/ladder.py", "            i += 1\n", "            return\n"),
        ("ours/instances.py", "Ladder[SixGuess](", "Ladder[TwoGuess]("),
        ("two.py", "    S.observer.update_ends()", "    S.k = 1"),
    ],
)
def test_an_edit_of_the_reference_is_refused(tmp_path, file, old, new):
    package = shutil.copytree(REFERENCE, tmp_path / "kcenter_reference")
    text = (package / file).read_text(encoding="utf-8")
    (package / file).write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(RefusedError, match=rf"^{file}:\d+: "):
        translate(package)


def test_a_class_that_a_call_names_must_be_imported(tmp_path):
    package = shutil.copytree(REFERENCE, tmp_path / "kcenter_reference")
    before = "from kcenter_reference.ours.instances import Ladder, Observer, Ruler\n"
    case = "def f(d: Ruler, o: Observer) -> None: Ladder[TwoGuess](0, d, o, True)"
    assert_refused(package, before, case)


def test_a_folder_may_not_hide_a_module(package):
    (package / "item").mkdir()
    (package / "item" / "__init__.py").touch()
    with pytest.raises(RefusedError, match=r"^item\.py:1: "):
        translate(package)


def test_the_command_names_the_place_and_leaves_no_stale_program(package, tmp_path):
    out = tmp_path / "Program.v"
    command = [sys.executable, "-m", "proofs_notes.translator", package, out]
    subprocess.run(command, cwd=ROOT, check=True)
    assert "py_item_expiry" in out.read_text("utf-8")
    (package / "case.py").write_text("\nimport os\n")
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr.partition(" ")[0]) == (1, "case.py:2:")
    assert not out.exists()
