"""Making a failing case small. Every case that is tried is legal, and as fair as the first."""

import time
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import count

from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.narrowing import narrowed
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging import simpler


def _is_dear(case: Case) -> bool:
    """Each try takes long, so steps are taken only from the two ends, and in one round."""
    return len(case.steps) > 1000 or min(case.k, len(case.points)) > 32


def _key(case: Case) -> int:
    steps = [
        s if isinstance(s, Query) else (s.location, s.t_arr, s.t_del, s.id) for s in case.steps
    ]
    # As text, since hash(-1) == hash(-2).
    return hash(repr((case.init_request(), steps)))


def with_steps(case: Case, steps: Sequence[Step], k: int | None = None) -> Case:
    fewer = replace(case, steps=tuple(steps), k=k or case.k)
    return fewer if "sparse-ids" in case.traits else fewer.with_ids(count())


def _only_the_end(case: Case) -> Iterator[Case]:
    """Without the earlier queries, and first without the points that have gone as well."""
    arrivals = [s for s in case.steps[:-1] if not isinstance(s, Query)]
    yield with_steps(case, [*(p for p in arrivals if p.t_del > case.last_time), *case.steps[-1:]])
    yield with_steps(case, [*arrivals, *case.steps[-1:]])


def _fewer_centers(case: Case) -> Iterator[Case]:
    """A point is often needed only to use up a center, so the two go together."""
    steps, size = case.steps, case.k // 2
    while size:
        yield replace(case, k=case.k - size)
        for i in (1, len(steps) - 1 - size) if size < len(steps) - 1 and case.k > 8 else ():
            yield with_steps(case, steps[:i] + steps[i + size :], case.k - size)
        size //= 2
    for i in range(len(steps) if case.k > 1 and not _is_dear(case) else 0):
        yield with_steps(case, steps[:i] + steps[i + 1 :], case.k - 1)


def _fewer_pairs(case: Case) -> Iterator[Case]:
    steps = case.steps
    for j in range(len(steps) if len(steps) <= 20 else 0):
        for i in range(j):
            yield with_steps(case, steps[:i] + steps[i + 1 : j] + steps[j + 1 :])


class Shrinker:
    """Takes any simpler case that fails in the same way, until none does or time is up."""

    def __init__(
        self,
        case: Case,
        finding: Finding,
        attempt: Callable[[Case], Finding | None],
        deadline: float,
        left_out: Set[str],
    ) -> None:
        self.case, self._kind, self._attempt = case, finding.kind, attempt
        self._deadline, self._left_out = deadline, left_out - case.traits
        self._tried = {_key(case)}

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() > self._deadline

    def _is_fair(self, other: Case) -> bool:
        """Fewer places under the same guesses need no new look at every pair."""
        case = self.case
        inherited = (
            (other.metric, other.eps) == (case.metric, case.eps)
            and case.d_min <= other.d_min <= other.d_max <= case.d_max
            and set(other.places) <= set(case.places)
        )
        return inherited or other.is_fair()

    def _takes(self, offered: Case) -> bool:
        smaller = narrowed(offered, self._left_out)
        if smaller is None or (key := _key(smaller)) in self._tried:
            return False
        self._tried.add(key)
        found = self._attempt(smaller) if smaller.points and self._is_fair(smaller) else None
        if found is None or found.kind != self._kind:
            return False
        self.case = until(smaller, found) if found.step >= 0 else smaller
        self._tried.add(_key(self.case))
        return True

    def _apply(self, simplify: Callable[[Case], Iterator[Case]]) -> None:
        while not self.out_of_time:
            for smaller in simplify(self.case):
                if self.out_of_time or self._takes(smaller):
                    break
            else:
                return

    def _drops(self, start: int, size: int) -> bool:
        steps = self.case.steps
        return self._takes(
            with_steps(self.case, steps[:start] + steps[:-1][start + size :] + steps[-1:])
        )

    def _trim_ends(self) -> None:
        """A bisection at each end, which keeps the first step and the last two."""
        ends, size = ["early", "late"], 1 << (len(self.case.steps) // 2).bit_length()
        while size and not self.out_of_time:
            for end in ends:
                spare = len(self.case.steps) - 3
                if size <= spare and self._drops(1 if end == "early" else 1 + spare - size, size):
                    # If only a little can go, the count matters and not which points they are.
                    ends = [end] if 8 * size < spare and not self.case.own else ends
                    break
            size //= 2

    def _drop_blocks(self) -> None:
        size = len(self.case.steps) // 2
        while size:
            start = 0
            while start < len(self.case.steps) - 1 and not self.out_of_time:
                start += 0 if self._drops(start, size) else size
            size //= 2

    def run(self, *, thinned: bool = False) -> Case:
        """A stream that was `thinned` has no more steps to spare at its ends."""
        while True:
            before = self.case
            self._apply(_only_the_end)
            if "large-k" in self.case.traits:
                self._apply(_fewer_centers)
            if _is_dear(self.case) and not (thinned and len(self.case.steps) > 1000):
                self._trim_ends()
            if self.case.own or not _is_dear(self.case):
                self._drop_blocks()
            for simplify in (
                simpler.fewer_places,
                _fewer_centers,
                _fewer_pairs,
                simpler.simpler_times,
                simpler.simpler_ids,
                simpler.simpler_eps,
                simpler.simpler_places,
            ):
                self._apply(simplify)
            halved = 2 * len(self.case.steps) <= len(before.steps)
            if self.case is before or (_is_dear(self.case) and not halved):
                return self.case


def until(case: Case, finding: Finding) -> Case:
    """Without the steps after the failure. One point stays, for `init` to tell its dimension."""
    first = case.steps.index(case.points[0]) if case.points else 0
    return replace(case, steps=case.steps[: max(first, finding.step) + 1])
