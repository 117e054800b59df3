"""What a run tells its outputs: one step at a time, each with some arrivals and some answers."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from kcenter_lifetimes.algorithms import Approximation
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.point import Point, Solution
from kcenter_lifetimes.running.options import RunOptions

Label: TypeAlias = tuple[Any, int]
"""The id that a run gives each Point: the user's id, and the row number, since ids may repeat."""


def id_of(point: Point) -> Any:
    return point.id[0]


def row_of(point: Point) -> int:
    row: int = point.id[1]
    return row


def labels_of(solution: Solution) -> list[Label]:
    return [center.id for center in solution.centers]


@dataclass(frozen=True)
class Arrivals:
    """Rows in the order of their arrival, as NumPy arrays with one entry for each."""

    rows: Any
    """Row numbers, from 0. They go on counting through the files of a resumed stream."""
    ids: Any
    locations: Any
    """Floats, a row for each point; for a graph, a flat array of nodes."""
    ends: Any
    """A row is active at a later query while its end is above the query's clock.

    One that never expires has infinity, or the greatest int64 in an array of whole numbers.
    """
    replaced: Mapping[int, float] = field(default_factory=dict)
    """Rows of this step or an earlier one that --latest removed, each with its new end."""

    def __len__(self) -> int:
        return len(self.rows)

    def first(self, count: int) -> "Arrivals":
        return Arrivals(*(c[:count] for c in (self.rows, self.ids, self.locations, self.ends)))


class Change(NamedTuple):
    came: list[Label]
    went: list[Label]


class Answer(NamedTuple):
    t: Any
    solution: Solution
    replaces: bool
    """Whether this supersedes an earlier run's answers for this time and later ones."""
    change: Change | None
    """Only under --changes."""


@dataclass(frozen=True)
class Answers:
    """The queries of one step, in order. Each sequence has one entry for each."""

    times: Sequence[Any]
    """The stream's times: numbers or datetimes. Each is made when it is asked for."""
    clocks: Any
    """An array of numbers to compare with `Arrivals.ends`."""
    after: Any
    """An array: how many of the step's arrivals came before the query."""
    solutions: Sequence[Solution]
    """An answer that has not changed is often the same object as the one before it."""
    replaces: Set[int] = frozenset()
    """The indices of the answers that replace some of an earlier run."""
    changes: Mapping[int, Change] | None = None
    """Under --changes, the answers to give, by index."""

    def __len__(self) -> int:
        return len(self.solutions)

    def __getitem__(self, j: int) -> Answer:
        change = None if self.changes is None else self.changes.get(j)
        return Answer(self.times[j], self.solutions[j], j in self.replaces, change)

    def shown(self) -> Iterator[Answer]:
        """The answers that the user asked for: all, or under --changes those that changed."""
        if self.changes is not None:
            return (self[j] for j in self.changes)
        pairs = enumerate(zip(self.times, self.solutions, strict=True))
        return (Answer(t, solution, j in self.replaces, None) for j, (t, solution) in pairs)


class Site(NamedTuple):
    """A center of an answer, or a place of --fixed."""

    number: int
    """Of its cluster. Fixed places count on from k."""
    id: Any
    row: int | None
    """None for a fixed place."""
    location: Any


@dataclass
class Run:
    algo: Approximation
    """While a listener is told of a step, it stands at the end of that step.

    It is another object after a change of engine.
    """
    stream: StreamFile
    options: RunOptions = field(default_factory=RunOptions)
    earlier: Arrivals | None = None
    """In a resumed run, the active points that were saved: all for (2+ε), only some for (6+ε)."""
    fixed: Sequence[Site] = ()
    stopped: bool = False
    """Whether a signal ended the run early."""

    def sites(self, solution: Solution) -> list[Site]:
        """All that serve points, in the order in which `solution.assign` counts them."""
        centers = zip(solution.labels, solution.centers, strict=True)
        return [*(Site(n, id_of(c), row_of(c), c.location) for n, c in centers), *self.fixed]


class Listener:
    """Something that follows a run."""

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        """Either may be empty. After an error from here, the run stops and saves nothing more."""

    def flush(self) -> None:
        """A checkpoint is about to count all answers so far as given, so write what is held."""

    def finish(self, complete: bool) -> None:
        """Called once, at the end. `complete` is False if nothing more is to be written."""
