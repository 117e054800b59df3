"""Layer 1: each proof with its bounds, and each planted fault that one must refute."""

from functools import partial

from kcenter_lifetimes.inputs.settings import Algorithm
from proofs_notes.outcome import Job
from proofs_notes.symbolic import prove as symbolic

ALGORITHMS: tuple[Algorithm, ...] = ("two", "six")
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
