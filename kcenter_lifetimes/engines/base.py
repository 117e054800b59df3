"""What every engine offers, and the form in which engines hand over their state."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from kcenter_invariants.counts import Cell, Counts, Tally
from kcenter_invariants.ordering import OrderMeter
from kcenter_invariants.six_checks import tied_orphans
from kcenter_invariants.views import AnswerView, SixView, TwoView
from kcenter_lifetimes.engines.guess_limits import PointRefusedError
from kcenter_lifetimes.errors import UnsupportedError
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference.item import Item

if TYPE_CHECKING:  # importing the package does not load NumPy
    import numpy as np
    from numpy.typing import NDArray


@dataclass
class EngineState:
    """All that an engine needs to go on. Each item's payload is its Point."""

    guesses: Sequence[TwoView] | Sequence[SixView]
    items: list[Item]
    """In arrival order: the stored points and, if `order` is kept, all other active ones."""
    arrivals: int
    smallest: float = math.inf
    largest: float = 0.0
    cells: dict[Cell, Tally] = field(default_factory=dict)
    peak_stored: int = 0
    order: OrderMeter | None = None
    """Kept by the (6+ε) algorithm in debug mode only."""
    waited: int = 0
    """Arrivals since a growing Γ last looked for guesses to drop."""
    recent: tuple[float, float] = (math.inf, 0.0)
    """The least positive and the greatest distance since then."""


def order_or_worst(state: EngineState) -> OrderMeter:
    """The stored H. Without one, earlier points may have come in any order: assume the worst.

    Release 0.1.0 stored the same records, with an H that counted ties and so is no smaller.
    """
    count = state.arrivals
    order = state.order or OrderMeter(count, count, [(math.inf, 0)] if count else [])
    return replace(order, records=list(order.records), count_ties=False)


def without_tied_orphans(state: EngineState, k: int) -> EngineState:
    """Release 0.1.0 kept them (E11). Without them, its state is the one that we would be in."""

    def cleaned(view: SixView) -> SixView:
        useless = set(tied_orphans(view, k))
        return replace(view, representatives=[r for r in view.representatives if r not in useless])

    views = [cleaned(view) for view in state.guesses if isinstance(view, SixView)]
    return replace(state, guesses=views or state.guesses)


class StoredGuess(NamedTuple):
    """One guess of the (6+ε) algorithm."""

    gamma: float
    representatives: "NDArray[np.intp]"
    """R, as rising positions among the stored points."""
    covers: bool
    """It has at most k attractors, so every active point is within 4γ of R."""


class StoredPoints(NamedTuple):
    """What an engine holds, in arrival order. It is good until the engine's next step."""

    x: "NDArray[Any]"
    """Checked locations: rows of floats for a built-in metric, else a column of objects."""
    centers: list[int]
    """Straight after a query, the positions of its centers, in the answer's order."""
    point: Callable[[int], Point]
    """The Point at a position, made when it is first asked for."""
    guesses: Sequence[StoredGuess]
    """Lowest first. There are none for the (2+ε) algorithm, which holds every active point."""


class StepRefusedError(UnsupportedError):
    """An engine cannot take a call's input, and has changed nothing."""


class Engine(Protocol):
    def update(self, point: Point, x: Any, t_arr: float, t_del: float) -> None: ...

    def update_many(self, batch: Batch) -> None: ...

    def update_and_query(self, batch: Batch, queries: Queries) -> list[Solution]:
        """It stops at a query that no guess can answer, and gives the answers before it."""

    def advance(self, t: float) -> None: ...

    def remove(self, id: object) -> int:
        """(2+ε) only: the active points with this id leave, oldest first. Gives their number."""

    def query(self, t: float) -> Solution | None:
        """None if no guess can answer."""

    def seen(self) -> tuple[float, float]:
        """The least positive and the greatest distance computed, or what trimming left of them."""

    def gammas(self) -> list[float]: ...

    def counts(self) -> Counts: ...

    def stored(self) -> StoredPoints:
        """It changes nothing and counts nothing."""

    def dump(self) -> EngineState: ...


class Wrapper:
    """An engine around another, which it leaves to answer what changes nothing."""

    _engine: Engine

    def seen(self) -> tuple[float, float]:
        return self._engine.seen()

    def gammas(self) -> list[float]:
        return self._engine.gammas()

    def counts(self) -> Counts:
        return self._engine.counts()

    def stored(self) -> StoredPoints:
        return self._engine.stored()


def step_by_step(engine: Engine, batch: Batch, queries: Queries | None) -> list[Solution]:
    """`update_and_query` by an engine's own `update` and `query`."""
    answers: list[Solution] = []
    taken, after = 0, queries.after.tolist() if queries else []
    for j, due in enumerate([*after, len(batch)]):
        for i in range(taken, due):
            try:
                engine.update(*batch.row(i))
            except PointRefusedError as error:
                error.row, error.answers = i, answers
                raise
        taken = due
        if not queries or j == len(after) or (answer := engine.query(queries.at.number(j))) is None:
            break
        answers.append(answer)
    return answers


def certify(
    factor: int, gamma: float, below: float | None, smallest: float, centers: int
) -> tuple[float, float]:
    """The upper and lower bound of an answer from `gamma`; `below` is the guess that failed.

    The lowest guess has merged only duplicates, unless it was shown a distance under d_min.
    """
    if below is not None:
        return factor * gamma, below
    return (0.0 if smallest > 2 * gamma or not centers else factor * gamma), 0.0


def solution_of(answer: AnswerView) -> Solution:
    centers = tuple([c.payload for c in answer.centers])
    witness = tuple([w.payload for w in answer.witness])
    return Solution(centers, answer.gamma, answer.upper_bound, answer.lower_bound, witness)
