"""An endless loop that needs a great size shows as a cliff: no time at all, and then no reply.

A correct program may have a cliff too, such as a short cut for at most k places before a slow
search. But it takes that search on smaller streams as well, and is then neither instant nor silent.
One such run acquits it, and so does a busy machine, which only makes runs look slow.
"""

import math
import time
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass, replace

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.planted import Planted
from kcenter_lifetimes.oracle.cases.schedules import Recipe
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.screen import screened
from kcenter_lifetimes.oracle.judging.thinning import Thinner
from kcenter_lifetimes.oracle.talking.candidates import Candidate

INSTANT, HASTE, TIMEOUTS = 1.0, 0.2, 3
"""The seconds for a whole stream, the wait for a reply while it is lowered, and the last wait."""
STEEP = 100
"""The silence must last so many times as long as any whole stream that it answered."""
NEARER = [1 - 0.5 ** (1 + i / 3) for i in range(16)]
"""The parts of a stream's sizes at which others are drawn."""
EDGE_SECONDS, THIN_SECONDS = 40.0, 10.0
ADVICE = "It loops for ever from this size on. Look for a counter that is too narrow."


class _AcquittedError(Exception):
    pass


@dataclass
class Cliff:
    candidate: Candidate
    deletes: bool
    recipe: Recipe
    make: Callable[[Recipe], Planted | None]
    """It gives another stream each time."""
    left_out: Set[str]
    _slowest = 0.0

    def _stall(self, stream: Planted) -> Finding | None:
        start = time.monotonic()
        found, tally = screened(
            self.candidate, stream, self.deletes, start + INSTANT, patience=HASTE
        )
        if tally["cut short"] or (found and found.kind != "hang"):
            raise _AcquittedError
        if not found:
            self._slowest = max(self._slowest, time.monotonic() - start)
        # Replies may have sat in its buffer, so any later step may be the one.
        return found and replace(found, step=len(stream.ids) + len(stream.asked_at))

    def _edge(self, recipe: Recipe, stream: Planted | None) -> Planted:
        """One that stalls, though many others with half to nearly all of its sizes do not."""
        deadline = time.monotonic() + EDGE_SECONDS
        while time.monotonic() < deadline:
            drawn = 0
            for smaller in map(recipe.scaled, NEARER):
                if smaller != recipe and (other := self.make(smaller)):
                    drawn += 1
                    if self._stall(other):
                        recipe, stream = smaller, other
                        break
            else:
                if stream and drawn > len(NEARER) / 2:
                    return stream
                break
        raise _AcquittedError

    def _silence(self, stream: Planted) -> Finding | None:
        """In a new process, one request at a time. Only CPU time counts."""
        candidate, timeout = self.candidate, self.candidate.timeout
        candidate.close()
        due, before = max(TIMEOUTS * timeout, STEEP * self._slowest), candidate.usage().seconds
        candidate.timeout = math.ceil(10 * due) / 10
        try:
            found = screened(candidate, stream, self.deletes, ahead=False)[0]
        finally:
            candidate.timeout = timeout
        if not found or found.kind != "hang" or candidate.usage().seconds - before < 0.9 * due:
            return None
        took = f"Streams just smaller took at most {self._slowest:.2g} s in all."
        return replace(found, mistake=f"{took} {ADVICE}")

    def loop(self, stream: Planted) -> tuple[Case, Finding] | None:
        """It has stalled on this stream, which was made from the recipe."""
        with suppress(_AcquittedError):
            # A program may count through large times, which no smaller size would mend.
            plain = replace(self.recipe, relabelled=False)
            stream = self._edge(plain, stream if plain == self.recipe else self.make(plain))
            if stall := self._stall(stream):
                deadline = time.monotonic() + THIN_SECONDS
                thinner = Thinner(stream, stall, self._stall, deadline, self.left_out)
                if found := self._silence(stream := thinner.run()):
                    return stream.until(found.step).case(), found
        return None
