"""The extracted model and the reference, side by side after every call."""

import json
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kcenter_invariants.counts import Counter
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_reference import six, two
from kcenter_reference.item import Item
from kcenter_reference.six_state import SixGuess, SixState
from kcenter_reference.two_state import Queue, TwoGuess, TwoState
from proofs_notes.coq_checks.trials import Request, Trial
from proofs_notes.outcome import Outcome


def _ids(points: Iterable[Item]) -> list[int]:
    return [p.seq for p in points]


class Reference:
    """The bare reference, with replies in the driver's form. Not the engine: Γ is as given."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.counter = trial, Counter()
        self._metric = space_of(trial.metric).distance

    def d(self, p: Item, q: Item) -> float:
        self.counter.current.distance_calls += 1
        return self._metric(p.x, q.x)

    def item(self, call: Request) -> Item:
        t_del = math.inf if call["t_del"] is None else call["t_del"]
        return Item(call["x"], call["t_arr"], t_del, call["id"])

    def answer(self, found: tuple[float, list[Item]] | None) -> Request:
        if found is None:
            return {"centers": None, "guess": None}
        return {"centers": _ids(found[1]), "guess": self.trial.guesses.index(found[0])}

    def counts(self, gamma: float, *procedures: str) -> Request:
        cells = {name: self.counter.cells[name, gamma] for name in procedures}
        return {name: [w.distance_calls, w.moves, w.scans] for name, w in cells.items()}


class TwoReference(Reference):
    def __init__(self, trial: Trial) -> None:
        super().__init__(trial)
        Gamma, Q = [TwoGuess(gamma, self.counter) for gamma in trial.guesses], Queue(self.counter)
        self.S = TwoState(trial.k, self.d, Gamma, Q, self.counter, trial.reclustering)

    def reply(self, call: Request) -> Request:
        if call["op"] == "update":
            two.update(self.S, self.item(call), call["t_arr"])
        else:
            two.update(self.S, None, call["t"])
        return self.answer(two.query(self.S)) if call["op"] == "query" else {"ok": True}

    def state(self) -> Request:
        guesses = [
            {
                "centers": _ids(g.C),
                "clusters": [_ids(D) for D in g.D],
                "unclustered": _ids(g.U),
                "ell": g.ell,
                "counters": [[D.persistent, D.vanishing] for D in g.D],
                "counts": self.counts(g.gamma, "insert", "delete", "reclustering", "query"),
            }
            for g in self.S.Gamma
        ]
        shared = self.counter.cells["update", None]
        return {
            "guesses": guesses,
            "queue": _ids(p for _, p in sorted(self.S.Q.heap)),
            "counts": [shared.scans, shared.heap_operations, shared.heap_levels],
        }


class SixReference(Reference):
    def __init__(self, trial: Trial) -> None:
        super().__init__(trial)
        Gamma = [SixGuess(gamma, self.counter) for gamma in trial.guesses]
        self.S = SixState(trial.k, self.d, Gamma, self.counter)

    def reply(self, call: Request) -> Request:
        if call["op"] == "update":
            six.update(self.S, self.item(call))
            return {"ok": True}
        self.counter.witness = []
        return self.answer(six.query(self.S, call["t"])) | {"witness": _ids(self.counter.witness)}

    def state(self) -> Request:
        guesses = [
            {
                "attractors": _ids(g.A),
                "rep": _ids(g.rep[a] for a in g.A),
                "representatives": _ids(g.R),
                "counts": self.counts(g.gamma, "update", "cleanup", "query"),
            }
            for g in self.S.Gamma
        ]
        return {"guesses": guesses}


def difference(ours: Any, theirs: Any, place: str = "") -> str:
    """Where two unequal replies first differ."""
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        key = next(key for key in ours if ours[key] != theirs[key])
        return difference(ours[key], theirs[key], f"{place}.{key}")
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        i = next(i for i in range(len(ours)) if ours[i] != theirs[i])
        return difference(ours[i], theirs[i], f"{place}[{i}]")
    return f"{place[1:] or 'the reply'} is {ours!s:.200}, and in the model {theirs!s:.200}"


@contextmanager
def _replies(driver: Path, trial: Trial) -> Iterator[Iterator[Request]]:
    """The driver's replies to each call, and to a `state` after each."""

    def read(line: str) -> Request:
        reply: Request = json.loads(line)
        if "error" in reply:
            raise RuntimeError(f"the driver refuses {trial.name}: {reply['error']}")
        reply.pop("distance_calls", None)  # the sum of the counts
        return reply

    with tempfile.TemporaryFile("w+") as requests:
        print(json.dumps(trial.init()), file=requests)
        for call in trial.calls:
            print(json.dumps(call), '{"op":"state"}', sep="\n", file=requests)
        requests.seek(0)
        with subprocess.Popen([driver], stdin=requests, stdout=subprocess.PIPE, text=True) as child:
            try:
                replies = map(read, child.stdout or ())
                next(replies)
                yield replies
            finally:
                child.kill()


def _first_difference(driver: Path, trial: Trial) -> str | None:
    reference = TwoReference(trial) if trial.algorithm == "two" else SixReference(trial)
    with _replies(driver, trial) as replies:
        for step, call in enumerate(trial.calls, 1):
            try:
                ours = [reference.reply(call), reference.state()]
            except (LookupError, ValueError) as error:
                return f"call {step}: the reference raises {type(error).__name__}"
            for reply in ours:
                if reply != (theirs := next(replies)):
                    return f"call {step}: {difference(reply, theirs)}"
    return None


def compare(driver: Path, trials: Callable[[], Iterable[Trial]]) -> Outcome:
    calls = 0
    for trial in trials():
        if found := _first_difference(driver, trial):
            return Outcome("refuted", f"{trial.name}, {found}")
        calls += len(trial.calls)
    return Outcome("tested" if calls else "unknown", f"equal after each of {calls:,} calls")
