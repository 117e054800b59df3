import ast
import inspect
import sys

import pytest

from proofs_notes.labels import ALGORITHMS, labels_in
from tests.support.common import ROOT

LINES = {1: 6, 2: 9, 3: 25, 4: 14, 5: 15, 6: 6, 7: 2, 8: 8}


def is_in_order(number, count, lines):
    found = labels_in(lines)
    due = [f"{number}.{line}" for line in range(1, count + 1)]
    return [label for _, label, _ in found] == due and all(code for _, _, code in found)


@pytest.mark.parametrize("number", LINES)
def test_every_line_is_labelled_in_order(number):
    function, count = ALGORITHMS[number], LINES[number]
    assert function.__doc__.startswith(f"Algorithm {number}:")
    assert is_in_order(number, count, inspect.getsourcelines(function)[0])


def test_there_are_85():
    assert sum(LINES.values()) == 85


@pytest.mark.parametrize("lines", [["a  # 7.1"], ["a  # 7.2", "b  # 7.1"], ["a  # 7.1", "# 7.2"]])
def test_a_missing_misplaced_or_bare_label_is_noticed(lines):
    assert not is_in_order(7, 2, lines)


@pytest.mark.parametrize("root", ["reference", "invariants"])
def test_only_the_standard_library_and_no_assert(root):
    allowed = {*sys.stdlib_module_names, "kcenter_reference", "kcenter_invariants"}
    for path in (ROOT / root).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.Assert), path
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                assert module.split(".")[0] in allowed, path
