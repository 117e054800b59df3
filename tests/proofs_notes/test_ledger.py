import pkgutil
import re

import pytest

from proofs_notes.coq_checks.development import theorems
from tests.support.common import ROOT

NOTES = ROOT / "proofs_notes"
TEXT = (NOTES / "ledger.md").read_text(encoding="utf-8")
THEOREMS = theorems()
ROWS = [
    re.split(r"(?<!\\)\|", line)[1:-1]
    for line in TEXT.splitlines()
    if re.match(r"\| \w+ [34D]\.\d+ \|", line)
]


def missing(row):
    """The names in a row that lead nowhere."""
    *_, coq, code, checkers, tests = (re.findall(r"`(.+?)`", cell) for cell in row)
    lost = [] if coq and checkers and tests else ["a theorem, a checker and a test"]
    lost += [name for name in coq if name not in THEOREMS]
    for package, names in (("kcenter_reference", code), ("kcenter_invariants", checkers)):
        for name in names:
            try:
                pkgutil.resolve_name(f"{package}.{name}")
            except (ImportError, AttributeError):
                lost.append(name)
    for test in tests:
        file, function = test.split("::")
        path = ROOT / "tests" / file
        if not path.exists() or f"def {function}(" not in path.read_text(encoding="utf-8"):
            lost.append(test)
    return lost


def test_all_19_statements_have_a_row():
    due = [f"3.{i}" for i in range(1, 12)] + [f"4.{i}" for i in range(1, 8)] + ["D.1"]
    assert [row[0].split()[1] for row in ROWS] == due


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0].strip())
def test_a_row_names_only_what_exists(row):
    assert missing(row) == []


def test_each_theorem_claims_the_statement_of_its_row():
    for row in ROWS:
        kind, number = row[0].split()
        if kind != "Definition":
            name = f"{kind}_{number}".lower().replace(".", "_")
            assert row[3].strip() == f"`{name}`"
            assert THEOREMS[name].lower().rpartition(".")[2] == name


def test_a_stale_row_is_noticed():
    row = ["`lemma_9_9`", "`two.gone`", "`gone.check`", "`test_docs.py::test_gone`"]
    assert len(missing(row)) == 4


@pytest.mark.parametrize("page", sorted(NOTES.glob("*.md")), ids=lambda page: page.name)
def test_the_notes_name_only_files_that_exist(page):
    names = re.findall(r"`([\w/]+\.(?:py|v))`", page.read_text(encoding="utf-8"))
    folders = (ROOT, NOTES, NOTES / "coq", ROOT / "reference" / "kcenter_reference")
    assert [name for name in names if not any((f / name).exists() for f in folders)] == []
