"""Layer 2: each comparison with CPython, and each planted fault that one must refute."""

import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from proofs_notes.coq_checks.development import ROOT, Change, lacking_tools
from proofs_notes.outcome import Job, Outcome
from proofs_notes.translator_checks import constructs, exact, planted, streams
from proofs_notes.translator_checks.sessions import DifferenceError

RUN_A_JOB = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer)(), sys.stdout.buffer)"


def _compared(check: Callable[[], str]) -> Outcome:
    """Only a different reply refutes. A translation that does not compile shows nothing."""
    try:
        return lacking_tools() or Outcome("tested", check())
    except DifferenceError as difference:
        return Outcome("refuted", str(difference))


def _after(change: Change, run: Callable[[], Outcome]) -> Outcome:
    """The same job, in a changed copy of proofs_notes."""
    with tempfile.TemporaryDirectory() as scratch:
        products = shutil.ignore_patterns("*.vo*", "*.glob", ".*")
        copy = shutil.copytree(
            ROOT / "proofs_notes", Path(scratch, "proofs_notes"), ignore=products
        )
        change.apply(copy)
        command = [sys.executable, "-c", RUN_A_JOB]
        done = subprocess.run(command, cwd=scratch, input=pickle.dumps(run), capture_output=True)
    return (
        Outcome("unknown", done.stderr.decode()) if done.returncode else pickle.loads(done.stdout)
    )


def _jobs(name: str, check: Callable[[], str], faults: dict[str, Change]) -> list[Job]:
    job = Job(f"translator, {name}", partial(_compared, check), "tested")
    return [job] + [
        Job(f"{job.name}, with the fault '{fault}'", partial(_after, change, job.run), "refuted")
        for fault, change in faults.items()
    ]


def translator_jobs(deep: bool) -> list[Job]:
    jobs = _jobs("streams", partial(streams.side_by_side, 20 if deep else 2), planted.STREAMS)
    for seed in range(60 if deep else 2):
        check, faults = partial(constructs.generated, seed, 80), {} if seed else planted.GENERATED
        jobs += _jobs(f"generated programs, seed {seed}", check, faults)
    jobs += _jobs("written programs", constructs.written, planted.WRITTEN)
    return jobs + _jobs("exact numbers", exact.exact_numbers, planted.EXACT)
