"""The whole translated reference beside CPython, on seeded streams with machine floats."""

import math
import random
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import kcenter_reference
from kcenter_invariants import counts
from kcenter_reference.item import Item
from kcenter_reference.ours import instances
from kcenter_reference.ours.instances import SixInstance, TwoInstance
from proofs_notes.translator_checks.executable import build
from proofs_notes.translator_checks.sessions import Call, Session, compare, metric

KS = (1, 2, 5, 12, 130)
FUNCTIONS = {
    "ours.instances.start_two": instances.start_two,
    "ours.instances.start_six": instances.start_six,
    "TwoInstance.remove": TwoInstance.remove,
    **{
        f"{cls.__name__}.{name}": getattr(cls, name)
        for cls in (TwoInstance, SixInstance)
        for name in ("update", "advance", "query")
    },
}


class Trims(counts.Counter):
    count = 0

    def trimmed(self) -> None:
        self.count += 1


def session(seed: int, is_two: bool, k: int, grows: bool, observer: Trims) -> Session:
    """About 2k points are active. Their spread changes twice, so that Γ grows and shrinks."""
    rng, now = random.Random(f"{seed} {is_two} {k} {grows}"), -7.3
    large, owner = k > 20, "TwoInstance" if is_two else "SixInstance"
    n, side, tick = max(240, 4 * k), 3 + k, rng.choice((0.1, 0.25))
    scales = [1, 1, 1] if large else [10 ** rng.uniform(-5, 5) for _ in range(3)]
    eps = (6 if large else rng.choice((0.7, 1, 2))) * (1 if is_two else 3)
    span = (
        None
        if grows
        else (min(scales) * rng.choice((1, 4)), max(scales) * rng.choice((1, 2 * side)))
    )
    start = f"ours.instances.start_{'two' if is_two else 'six'}"
    reclusters = [rng.random() < 0.8] if is_two else []
    calls = [Call(start, FUNCTIONS[start], [k, eps, span, metric, observer, *reclusters])]
    active: list[Item] = []

    def call(method: str, argument: object, fully: bool = False) -> None:
        name = f"{owner}.{method}"
        fully = fully or rng.random() < (0.01 if large else 0.1)
        calls.append(Call(name, FUNCTIONS[name], [argument], fully))

    for seq in range(n):
        now += tick * rng.randrange(3)
        place = tuple(scales[3 * seq // n] * rng.randrange(side) for _ in "xy")
        life = math.inf if rng.random() < 0.002 else tick * rng.randint(1, 4 * k + 8)
        active = [p for p in active if p.t_del > now] + [Item(place, now, now + life, seq)]
        call("update", active[-1])
        if is_two and rng.random() < 0.1:
            call("remove", active.pop(rng.randrange(len(active))))
        if rng.random() < (0.03 if large else 0.4):
            now += tick * rng.choice((0, 0.5, 1))
            call(rng.choice(("query", "query", "advance")), now)
    call("query", now, fully=True)
    call("query", now + tick * 2 * k, fully=True)
    return Session(calls, observer)


def side_by_side(seeds: int) -> str:
    ends, trims, streams = Counter[tuple[str, str]](), 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(kcenter_reference.__file__).parent
        executable = build(folder, list(FUNCTIONS), Path(scratch), quick=True)
        for k, seed, is_two, grows in product(KS, range(seeds), (True, False), (True, False)):
            if k < 100 or seed % 4 == 0:
                observer = Trims()
                ends += compare(executable, [session(seed, is_two, k, grows, observer)])
                trims, streams = trims + observer.count, streams + 1
    if not trims or set(ends) != {(name, "returned") for name in FUNCTIONS}:
        raise RuntimeError(f"a call raised, or was never made: {dict(ends)}, with {trims} trims")
    return f"{streams} streams with k up to {max(KS)}, {ends.total():,} calls, {trims} trims of Γ"
