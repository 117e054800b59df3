"""Run the proofs, and the planted faults that each layer must refute."""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial

from proofs_notes.induction.prove import prove
from proofs_notes.jobs import closure_jobs, crosshair_jobs, small_stream_jobs
from proofs_notes.outcome import Job, Outcome

DETAIL_SHOWN = 170

MODEL_FAULTS = {
    "two": ("E2 unrepaired", "any cluster in reach", "any point promoted", "no promotion"),
    "six": (
        "orphans dropped",
        "any attractor evicted",
        "shorter-lived representative",
        "no triangle inequality",
    ),
    "theorems": ("E1 unrepaired", "β is ε"),
}


def _jobs(layer: int, deep: bool) -> list[Job]:
    if layer == 1:
        return crosshair_jobs(deep)
    if layer == 2:
        return closure_jobs(deep) + small_stream_jobs(deep)
    return [Job(f"Z3, {model}", partial(prove, model)) for model in MODEL_FAULTS] + [
        Job(f"Z3, {model}, with the fault '{fault}'", partial(prove, model, fault), "refuted")
        for model, faults in MODEL_FAULTS.items()
        for fault in faults
    ]


def _cpu_seconds() -> float:
    return sum(os.times()[:4])


def _attempt(job: Job) -> tuple[Outcome, float]:
    start = _cpu_seconds()
    try:
        outcome = job.run()
    except Exception as error:
        outcome = Outcome("unknown", f"{type(error).__name__}: {error}")
    return outcome, _cpu_seconds() - start


def run(jobs: list[Job], workers: int) -> int:
    """Print a line for each job. The result is the number of those that failed."""
    failed = 0
    with ProcessPoolExecutor(workers) as pool:
        futures = {pool.submit(_attempt, job): job for job in jobs}
        for future in as_completed(futures):
            job, (outcome, seconds) = futures[future], future.result()
            passed = outcome.status == job.due
            failed += not passed
            detail = outcome.detail[:DETAIL_SHOWN] if passed else outcome.detail
            mark = "ok    " if passed else "FAILED"
            print(f"{mark} {job.name}: {outcome.status} in {seconds:.0f} s ({detail})", flush=True)
    return failed


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs_notes", description=__doc__)
    add = parser.add_argument
    add("--deep", action="store_true", help="add the larger bounds of layers 1 and 2")
    layers = "1: CrossHair, 2: the closure and the small streams, 3: Z3 (default: all)"
    add("--layer", type=int, choices=(1, 2, 3), help=layers)
    add("--only", default="", metavar="TEXT", help="run the jobs with this in their name")
    add("--workers", type=int, default=min(4, os.cpu_count() or 1), metavar="N")
    args = parser.parse_args(arguments)
    chosen = [args.layer] if args.layer else [1, 2, 3]
    jobs = [job for layer in chosen for job in _jobs(layer, args.deep) if args.only in job.name]
    if not jobs:
        parser.error(f"no job has {args.only!r} in its name")
    start = time.monotonic()
    failed = run(jobs, args.workers)
    print(f"Took {time.monotonic() - start:.0f} s, and {_cpu_seconds():.0f} s of CPU time.")
    print(f"proofs: {len(jobs) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
