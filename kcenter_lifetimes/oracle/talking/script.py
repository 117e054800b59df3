"""The requests of a stream. They depend on no reply, so all of them can be written at once."""

import heapq
from collections.abc import Iterator
from typing import Any, TypeAlias

from kcenter_lifetimes.oracle.cases.case import Case, Query, Step, request_for, time_of
from kcenter_lifetimes.point import Point

Request: TypeAlias = dict[str, Any]

STATE: Request = {"op": "state"}
STATE_AFTER_UPDATES = 40
"""Past this many arrivals, the state is asked for after queries only."""
MAX_STATE = 100_000
"""Active points times guesses. A larger state is not asked for."""


class Script:
    """Follows one stream. `deletes` and `states` add those requests."""

    def __init__(self, case: Case, *, deletes: bool = False, states: bool = False) -> None:
        self._case, self._deletes, self._states = case, deletes, states
        self._deletions: list[tuple[int, int, Point]] = []
        self._arrivals = 0

    def init(self) -> Request:
        # A state machine draws its steps as it goes, so it has nothing to tell in advance.
        about = self._case.about() if self._case.steps else {}
        return self._case.init_request(about | ({"deletes": True} if self._deletes else {}))

    def expired_by(self, step: Step) -> list[Point]:
        """The points that go before this step, in their order. Call it once, before `requests`."""
        gone = []
        while self._deletions and self._deletions[0][0] <= time_of(step):
            gone.append(heapq.heappop(self._deletions)[2])
        return gone

    def requests(self, step: Step, expired: list[Point]) -> Iterator[Request]:
        for p in expired if self._deletes else ():
            yield {"op": "delete", "id": p.id, "x": request_for(p)["x"], "t": p.t_del}
        if isinstance(step, Point):
            self._arrivals += 1
            heapq.heappush(self._deletions, (step.t_del, step.id, step))
        yield request_for(step)
        due = isinstance(step, Query) or self._arrivals <= STATE_AFTER_UPDATES
        if self._states and due and len(self._deletions) * len(self._case.guesses) <= MAX_STATE:
            yield STATE

    def __iter__(self) -> Iterator[Request]:
        """All requests of the case, from its `init` on."""
        fresh = Script(self._case, deletes=self._deletes, states=self._states)
        yield fresh.init()
        for step in self._case.steps:
            yield from fresh.requests(step, fresh.expired_by(step))
