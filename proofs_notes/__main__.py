"""Run the proofs, and the planted faults that each layer must refute."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any, NamedTuple

from proofs_notes.closure.product import run_all
from proofs_notes.closure.search import close
from proofs_notes.closure.six import SixSystem
from proofs_notes.closure.two import TwoSystem
from proofs_notes.faults import planted
from proofs_notes.induction.prove import prove
from proofs_notes.outcome import Outcome
from proofs_notes.symbolic import prove as symbolic

ALGORITHMS = ("two", "six")


class Job(NamedTuple):
    layer: int
    name: str
    function: Callable[..., Outcome]
    arguments: tuple[Any, ...]
    fault: str | None = None
    """Planted in the code for layers 1 and 2, and in the model for layer 3."""

    @property
    def due(self) -> str:
        return "refuted" if self.fault else "proved"


def _stream(algorithm: str, k: int, points: int, fault: str | None = None) -> Job:
    name = f"{algorithm}, k={k}, {points} points"
    return Job(1, name, symbolic.stream, (algorithm, k, points), fault)


def _helper(name: str, fault: str | None = None) -> Job:
    return Job(1, name, symbolic.helper, (name,), fault)


def _closure(algorithm: str, k: int, m: int, fault: str | None = None, charges: bool = True) -> Job:
    system = TwoSystem(k, m, charges) if algorithm == "two" else SixSystem(k, m)
    name = f"{algorithm}, k={k}, closure at m={m}" + ("" if charges else " without Lemma 3.7")
    return Job(2, name, close, (system,), fault)


def _product(algorithm: str, k: int, n: int, fault: str | None = None) -> Job:
    return Job(
        2, f"{algorithm}, k={k}, whole product on {n} points", run_all, (algorithm, k, n), fault
    )


def _model(model: str, fault: str | None = None) -> Job:
    return Job(3, f"model {model}", prove, (model, fault), fault)


def proofs(deep: bool) -> list[Job]:
    """The longest come first, so that the cores finish together."""
    jobs = [_stream(algorithm, k, 4) for k in (2, 1) for algorithm in ALGORITHMS]
    for k in (3, 2, 1):
        jobs += [_closure("two", k, 5 + deep, charges=False), _closure("two", k, 4 + deep)]
        jobs += [_closure("six", k, 4 + deep), *(_product(a, k, 4) for a in ALGORITHMS)]
    jobs += map(_helper, ("size_balance", "deletion_order", "least_order"))
    return jobs + [_model(model) for model in (*ALGORITHMS, "theorems")]


FAULTS = [
    _stream("two", 2, 3, "< in line 2.2"),
    _stream("two", 1, 3, "no promotion"),
    _stream("two", 1, 3, "shortest-lived promoted"),
    _stream("six", 2, 3, "orphans dropped"),
    _stream("six", 1, 3, "shorter-lived representative"),
    _stream("six", 2, 3, "greedy covers within 8γ"),
    _helper("size_balance", "last unbalanced index"),
    _helper("deletion_order", "ties left unbroken"),
    _helper("least_order", "ties count as ordered"),
    _closure("two", 1, 3, "E2 unrepaired"),
    _closure("two", 2, 4, "E3 unrepaired"),
    _closure("two", 2, 4, "line 3.6 skips a cluster"),
    _closure("two", 1, 4, "shortest-lived promoted"),
    _closure("two", 1, 4, "shortest-lived in line 4.9"),
    _closure("two", 2, 4, "a lone member goes through U"),
    _closure("six", 1, 4, "orphans dropped"),
    _closure("six", 1, 4, "longest-lived evicted"),
    _closure("six", 1, 4, "≤ in line 6.6"),
    _closure("six", 1, 4, "ties replace a representative"),
    *(_product(algorithm, 2, 2, "E1 unrepaired") for algorithm in ALGORITHMS),
    *(_model("two", f) for f in ("E2 unrepaired", "any cluster in reach", "any point promoted")),
    _model("two", "no promotion"),
    *(_model("six", f) for f in ("orphans dropped", "any attractor evicted")),
    *(_model("six", f) for f in ("shorter-lived representative", "no triangle inequality")),
    *(_model("theorems", f) for f in ("E1 unrepaired", "β is ε")),
]


def attempt(job: Job) -> tuple[Outcome, float]:
    start = time.monotonic()
    with planted(job.fault if job.layer < 3 else None):
        return job.function(*job.arguments), time.monotonic() - start


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs_notes", description=__doc__)
    parser.add_argument("--deep", action="store_true", help="one more active point in the closures")
    parser.add_argument("--layer", type=int, choices=(1, 2, 3), help="default: all")
    args = parser.parse_args()
    jobs = [job for job in proofs(args.deep) + FAULTS if args.layer in (None, job.layer)]
    start, failed = time.monotonic(), 0
    with ProcessPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        futures = {pool.submit(attempt, job): job for job in jobs}
        for future in as_completed(futures):
            job, (outcome, seconds) = futures[future], future.result()
            failed += outcome.status != job.due
            mark = "ok    " if outcome.status == job.due else "FAILED"
            name = job.name + (f", with the fault '{job.fault}'" if job.fault else "")
            result = f"{outcome.status} in {seconds:.0f} s ({outcome.detail[:170]})"
            print(f"{mark} layer {job.layer}, {name}: {result}", flush=True)
    print(f"Took {time.monotonic() - start:.0f} s.")
    print(f"proofs: {len(jobs) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
