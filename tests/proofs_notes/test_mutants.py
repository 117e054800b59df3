import ast

import pytest

from proofs_notes.mutant_checks.jobs import PLANTED, sources
from proofs_notes.mutant_checks.mutants import mutants, renamed
from proofs_notes.mutant_checks.search import REFERENCE, harmless, reference_with
from proofs_notes.translator.program import translate

SMALL = '''
def f(n, xs):
    """Stays."""
    if n < 2:
        return min(xs)
    return n
'''


def test_each_mutant_makes_one_edit():
    found = list(mutants(SMALL))
    assert {m.name.removeprefix("f: ") for m in found} == {
        *("without if n < 2:", "without return n"),
        "if n < 2 and n < 100:",
        *("if n <= 2:", "if n > 2:", "if n < 3:", "if n < 1:"),
        "return max(xs)",
    }
    plain = ast.unparse(ast.parse(SMALL)).splitlines()
    for mutant in (m for m in found if "without" not in m.name):
        assert sum(a != b for a, b in zip(plain, mutant.text.splitlines(), strict=True)) == 1


def test_each_harmless_mutant_exists():
    assert harmless() <= {m.name for text in sources().values() for m in mutants(text)}


@pytest.mark.parametrize("fault", PLANTED)
def test_a_planted_fault_fits(fault):
    change = PLANTED[fault]
    edited = ast.dump(ast.parse(change.applied_to(REFERENCE)))
    assert edited != ast.dump(ast.parse(sources()[change.file]))


def test_renaming_leaves_no_variable_as_it_was():
    with reference_with({file: renamed(text) for file, text in sources().items()}) as package:
        words = translate(package).replace("(", " ").replace(")", " ").split()
    variables = {word for word in words if word.startswith("v_")}
    assert {word for word in variables if not word.startswith("v_local_")} == {"v_x"}  # of a key
