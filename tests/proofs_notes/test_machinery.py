"""The proofs run under `make proofs`. These show that their machinery cannot pass by accident."""

import subprocess
import sys
from functools import partial

import pytest

from kcenter_reference import two
from proofs_notes.__main__ import run
from proofs_notes.faults import FAULTS, Edit, edited, planted
from proofs_notes.outcome import Job, Outcome
from tests.support.common import ROOT

UNPROVED = '''
from proofs_notes.symbolic.prove import confirm

def impossible(x: int) -> bool:
    """
    pre: x != x
    post: _
    """
    return True

def endless(xs: list[int]) -> bool:
    """
    post: _
    """
    return all(x == x for x in xs)

def no_contract(x: int) -> bool:
    return True

print(*[confirm(f, seconds=1).status for f in (impossible, endless, no_contract)])
'''


def test_crosshair_s_other_results_are_no_proof(tmp_path):
    (tmp_path / "unproved.py").write_text(UNPROVED)
    command = [sys.executable, tmp_path / "unproved.py"]
    done = subprocess.run(command, env={"PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.stdout.split() == ["unknown"] * 3, done.stderr


def test_a_fault_that_no_longer_fits_the_code_is_an_error():
    with pytest.raises(LookupError), edited(Edit(two.insert, "no such text", "")):
        pass


def test_two_edits_of_one_function_add_up_and_are_undone():
    edit = partial(Edit, two.first_unbalanced)
    with edited(edit("> U:", "> U + 1:"), edit("first = h", "first = 7")):
        assert [two.first_unbalanced([n], [0], 0) for n in (1, 2)] == [None, 7]
    assert two.first_unbalanced([1], [0], 0) == 0


@pytest.mark.parametrize("fault", FAULTS)
def test_each_planted_fault_fits_the_code(fault):
    before = [edit.function.__code__ for edit in FAULTS[fault]]
    with planted(fault):
        assert all(edit.function.__code__ not in before for edit in FAULTS[fault])


def test_a_job_passes_only_with_the_result_that_is_due(capsys):
    proof = partial(Outcome, "proved", "")
    jobs = [Job("a", proof), *Job("b", proof).against("no promotion"), Job("c", partial(int, "x"))]
    assert run(jobs, workers=1) == 2
    lines = capsys.readouterr().out.splitlines()
    assert sorted(line[:8] for line in lines) == ["FAILED b", "FAILED c", "ok     a"]
