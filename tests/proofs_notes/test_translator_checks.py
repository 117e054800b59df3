"""The comparison with CPython runs under `make proofs`. These show that it sees what it should."""

import ast
import inspect
import sys

import pytest

from kcenter_invariants.counts import Counter
from proofs_notes.__main__ import main
from proofs_notes.translator.kinds import INT
from proofs_notes.translator.scope import Function
from proofs_notes.translator_checks import planted, samples
from proofs_notes.translator_checks.executable import Entry, Executable
from proofs_notes.translator_checks.sessions import Call, DifferenceError, Session, compare
from tests.support.common import ROOT

FAULTS = planted.WRITTEN | planted.GENERATED | planted.STREAMS | planted.EXACT


def compared(tmp_path, function, reply, partial=False):
    """The translation's reply is made up."""
    path = tmp_path / "run"
    path.write_text(f"#!{sys.executable}\nimport sys; sys.stdin.read(); print({reply!r})")
    path.chmod(0o755)
    executable = Executable(path, {"f": Entry(Function("py_f", [INT], INT, set()), None)})
    return compare(executable, [Session([Call("f", function, [5])], Counter(), partial)])


def shared(n):
    return [samples.Bag(size=n)] * 2


@pytest.mark.parametrize(
    ("function", "reply", "end"),
    [
        (abs, "0b101", "returned"),
        (len, "raises", "raised"),
        (abs, "raises", "undefined"),
        (shared, "[ Bag0 [ ] 0b101 Bag0 ]", "returned"),
    ],
)
def test_replies_that_agree(tmp_path, function, reply, end):
    assert compared(tmp_path, function, reply, partial=True) == {("f", end): 1}


@pytest.mark.parametrize(
    ("function", "reply", "partial"),
    [
        (abs, "0b100", True),
        (abs, "0b101 update None 0 0 1 0 0", True),
        (len, "0b101", True),
        (abs, "raises", False),
        (shared, "[ Bag0 [ ] 0b101 Bag1 [ ] 0b101 ]", True),
    ],
    ids=["a value", "a count", "an exception", "undefined", "sharing"],
)
def test_replies_that_differ(tmp_path, function, reply, partial):
    with pytest.raises(DifferenceError):
        compared(tmp_path, function, reply, partial)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fits(fault):
    text = FAULTS[fault].applied_to(ROOT / "proofs_notes")
    assert FAULTS[fault].new in text


def test_the_samples_have_all_the_syntax_of_the_reference():
    def syntax(text):
        return {type(node) for node in ast.walk(ast.parse(text))}

    for path in (ROOT / "reference").rglob("*.py"):
        assert syntax(path.read_text("utf-8")) <= syntax(inspect.getsource(samples)), path


def test_without_coq_nothing_passes(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["--layer", "2", "--only", "seed 1", "--workers", "1"]) == 1
    assert "apt-get install coq" in capsys.readouterr().out
