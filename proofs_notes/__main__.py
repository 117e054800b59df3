"""Run the proofs, and the planted faults that each layer must refute."""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial

from proofs_notes.coq_checks.development import build
from proofs_notes.coq_checks.jobs import coq_jobs
from proofs_notes.mutant_checks.jobs import mutant_jobs
from proofs_notes.outcome import Job, Outcome
from proofs_notes.translator_checks.jobs import translator_jobs

DETAIL_SHOWN = 170


def _crosshair_jobs(deep: bool) -> list[Job]:
    from proofs_notes.symbolic.jobs import crosshair_jobs  # only this layer needs CrossHair

    return crosshair_jobs(deep)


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
    add(
        "--deep",
        action="store_true",
        help="larger bounds, more programs and streams, and many more mutants",
    )
    meanings = "1: CrossHair, 2: the translator beside CPython, 3: Coq (default: all)"
    add("--layer", type=int, choices=(1, 2, 3), help=meanings)
    add("--only", default="", metavar="TEXT", help="run the jobs with this in their name")
    add("--workers", type=int, default=min(4, os.cpu_count() or 1), metavar="N")
    args = parser.parse_args(arguments)
    layers = [args.layer] if args.layer else [1, 2, 3]
    start, builds = time.monotonic(), []
    jobs = _crosshair_jobs(args.deep) if 1 in layers else []
    if 2 in layers:
        jobs += translator_jobs(args.deep)
    if 3 in layers:
        builds = [Job("Coq, build", partial(build, args.workers))]
    failed = run(builds, workers=1)
    if builds and not failed:
        jobs = mutant_jobs(args.deep) + jobs + coq_jobs()
    jobs = [job for job in jobs if args.only in job.name]
    if not jobs and not failed:
        parser.error(f"no job has {args.only!r} in its name")
    failed += run(jobs, args.workers)
    print(f"Took {time.monotonic() - start:.0f} s, and {_cpu_seconds():.0f} s of CPU time.")
    print(f"proofs: {len(builds) + len(jobs) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
