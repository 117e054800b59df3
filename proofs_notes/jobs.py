"""Layers 1 and 2: each proof with its bounds, and each planted fault that one must refute."""

from functools import partial

from kcenter_lifetimes.inputs.settings import Algorithm
from proofs_notes.closure.scope import Scope
from proofs_notes.closure.search import close
from proofs_notes.closure.six import SixSystem
from proofs_notes.closure.small_streams import Variant, late, punctual, run_all, sparse
from proofs_notes.closure.two import TwoSystem
from proofs_notes.outcome import Job
from proofs_notes.symbolic import prove as symbolic

ALGORITHMS: tuple[Algorithm, ...] = ("two", "six")
FINE, COARSE = Variant(0.25, late), Variant(3, sparse)
VARIANTS = (Variant(1, punctual), FINE, COARSE, Variant(0.5, late, declared_range=False))
TWO_EXPIRY = ("== in line 1.1", "one deletion for each call", "an arrival deletes nothing")
SIX_EXPIRY = (
    "== for expired attractors",
    "== for expired representatives",
    "no line 5.2",
    "no line 8.2",
)


def _stream(algorithm: Algorithm, k: int, points: int) -> Job:
    name = f"CrossHair, {algorithm}, k={k}, {points} points"
    return Job(name, partial(symbolic.stream, algorithm, k, points))


def _helper(name: str) -> Job:
    return Job(f"CrossHair, {name}", partial(symbolic.helper, name))


def _closure(system: TwoSystem | SixSystem, every_line: bool = False) -> Job:
    return Job(f"closure, {system}", partial(close, system, every_line))


def _small(algorithm: Algorithm, k: int, n: int, variant: Variant) -> Job:
    name = f"small streams, {algorithm}, k={k}, {n} points, {variant}"
    return Job(name, partial(run_all, algorithm, k, n, variant))


def _steps(k: int, m: int, ties: bool = True) -> Scope:
    return Scope(k, m, any_call=False, ties=ties)


def crosshair_jobs(deep: bool) -> list[Job]:
    sizes = (4, 3) if deep else (3,)
    stream = {(a, k, n): _stream(a, k, n) for n in sizes for k in (2, 1) for a in ALGORITHMS}
    return [
        *stream.values(),
        *map(_helper, ("size_balance", "deletion_order", "least_order")),
        *stream["two", 2, 3].against("< in line 2.2"),
        *stream["two", 1, 3].against(
            "no promotion",
            "shortest-lived promoted",
            "newest promoted",
            *TWO_EXPIRY,
            "push only appends",
        ),
        *stream["six", 2, 3].against("orphans dropped", "greedy covers within 8γ"),
        *stream["six", 1, 3].against("shorter-lived representative", *SIX_EXPIRY),
        *_helper("size_balance").against("last unbalanced index"),
        *_helper("deletion_order").against("ties left unbroken"),
        *_helper("least_order").against("ties count as ordered", "ties always raise H"),
    ]


def _deep_closures() -> list[Job]:
    return [
        _closure(SixSystem(_steps(3, 5, ties=False)), every_line=True),
        *(_closure(TwoSystem(_steps(k, 5)), every_line=k > 1) for k in (3, 2, 1)),
        *(_closure(TwoSystem(_steps(k, 4), with_charges=True)) for k in (3, 2, 1)),
        _closure(TwoSystem(Scope(2, 4)), every_line=True),
        _closure(SixSystem(Scope(2, 4)), every_line=True),
    ]


def closure_jobs(deep: bool) -> list[Job]:
    """k+2 points are the fewest that run every line. With k=1, lines such as 3.7 cannot run."""
    ks = (3, 2, 1)
    two_calls = {k: _closure(TwoSystem(Scope(k, 3), with_charges=True)) for k in ks}
    six_calls = {k: _closure(SixSystem(Scope(k, 3))) for k in ks}
    two_steps = {k: _closure(TwoSystem(_steps(k, 4)), every_line=k == 2) for k in ks}
    six_steps = {k: _closure(SixSystem(_steps(k, 4), k == 3), every_line=True) for k in ks}
    two_at_five = _closure(TwoSystem(_steps(3, 5, ties=False)), every_line=True)
    return [
        *(_deep_closures() if deep else []),
        two_at_five,
        *(job for group in (six_steps, two_calls, two_steps, six_calls) for job in group.values()),
        *(_closure(TwoSystem(_steps(k, 4, ties=False), with_charges=True)) for k in ks),
        *two_calls[1].against(
            *TWO_EXPIRY,
            "E2 unrepaired",
            "< in line 2.2",
            "1.9γ in line 3.23",
            "shortest-lived promoted",
            "newest promoted",
            "ties broken by t_arr",
            "push only appends",
            "pop does not sift",
            "handles outlive their points",
        ),
        *two_steps[2].against(
            "E3 unrepaired",
            "line 3.6 skips a cluster",
            "shortest-lived in line 4.9",
            "newest in line 4.9",
        ),
        *two_calls[3].against("no line 4.7"),
        *two_at_five.against("no line 3.24 at k=3"),
        *six_calls[1].against(
            *SIX_EXPIRY,
            "orphans dropped",
            "longest-lived evicted",
            "≤ in line 6.6",
            "E11 unrepaired",
            "ties replace a representative",
            "line 5.3 stops at the first in reach",
            "line 5.3 skips the next to be evicted",
            "greedy covers within 8γ",
        ),
        *six_steps[2].against("line 8.6 looks at the last center"),
        *six_steps[3].against("no eviction at k=3", "line 6.2 looks at 4 attractors"),
    ]


def small_stream_jobs(deep: bool) -> list[Job]:
    jobs = [_small(a, k, 4, Variant(1, late)) for a in ALGORITHMS for k in (3, 2) if deep]
    for algorithm, expiry in zip(ALGORITHMS, (TWO_EXPIRY, SIX_EXPIRY), strict=True):
        jobs += [_small(algorithm, k, 3, variant) for k in (2, 1) for variant in VARIANTS]
        fine, coarse = _small(algorithm, 2, 3, FINE), _small(algorithm, 2, 3, COARSE)
        jobs += fine.against(*expiry, "E1 unrepaired", "guesses are powers of 2")
        jobs += coarse.against("guesses are too close")
    return jobs
