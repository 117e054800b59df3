"""The rules that make a stream. Subclasses say what to run on it, and what must hold."""

from typing import ClassVar

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.streams.spaces import Space
from kcenter_lifetimes.streams.strategies import spaces
from kcenter_lifetimes.types import AsGiven

MAX_ACTIVE = 14
"""Keeps the optimum within reach of brute force."""


class StreamMachine(RuleBasedStateMachine):
    """Points arrive and time passes, in one of the spaces of `kcenter_lifetimes.streams`."""

    algorithm: ClassVar[Algorithm] = "two"
    spaces: ClassVar[st.SearchStrategy[Space]] = spaces()

    def __init__(self) -> None:
        super().__init__()
        self.now = 0
        self.arrivals = 0
        self.active: list[Point] = []

    def on_start(self) -> None:
        """`k`, `eps` and `space` are set."""

    def on_arrival(self, point: Point) -> None:
        """The point is already in `active`."""

    def on_advance(self) -> None:
        """`now` has moved, with no arrival or query."""

    def on_query(self) -> None:
        """Centers are due for `active` at time `now`."""

    def location(self, place: int) -> AsGiven:
        """The place with this number in `space`."""
        return self.space.places[place % len(self.space.places)]

    def _pass_time(self, wait: int) -> None:
        self.now += wait
        self.active = [p for p in self.active if p.t_del > self.now]

    @initialize(data=st.data(), k=st.integers(1, 4), beta=st.sampled_from([1, 0.5, 0.25]))
    def start(self, data: st.DataObject, k: int, beta: float) -> None:
        """Draw the space and the settings."""
        self.space: Space = data.draw(self.spaces, "space")
        self.k = k
        self.eps = (self.space.beta or beta) * FACTOR[self.algorithm]
        self.on_start()

    @rule(
        arrivals=st.lists(
            st.tuples(st.integers(0, 63), st.integers(0, 1), st.integers(1, 16)),
            min_size=1,
            max_size=4,
        )
    )
    def arrive(self, arrivals: list[tuple[int, int, int]]) -> None:
        """Each arrival is a place, a wait before it and a lifetime."""
        for place, wait, life in arrivals:
            if len(self.active) < MAX_ACTIVE:
                self._pass_time(wait)
                point = Point(self.location(place), self.now, self.now + life, self.arrivals)
                self.arrivals += 1
                self.active.append(point)
                self.on_arrival(point)

    @rule(wait=st.integers(0, 4))
    def advance(self, wait: int) -> None:
        """Let time pass."""
        self._pass_time(wait)
        self.on_advance()

    @precondition(lambda self: bool(self.active))
    @rule()
    def jump_to_next_expiry(self) -> None:
        """Query at the very moment at which a point expires."""
        self.query(min(p.t_del for p in self.active) - self.now)

    @rule(wait=st.integers(0, 2))
    def query(self, wait: int) -> None:
        """Let time pass, and query."""
        self._pass_time(wait)
        self.on_query()
