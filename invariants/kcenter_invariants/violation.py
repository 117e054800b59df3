"""What a checker raises."""

from collections.abc import Iterable

from kcenter_reference.item import Item

POINTS_SHOWN = 8


def describe(p: Item) -> str:
    """A point in a message. `repr` keeps the user's text from acting on a terminal."""
    if p.payload is not None:
        return f"#{p.seq} {p.payload!r}"
    return f"#{p.seq} at {p.x!r}, active from {p.t_arr} to {p.t_del}"


class InvariantViolation(Exception):
    """A statement of the paper, or a fact that its proof needs, is false on this state.

    Debug mode raises it, and the instance answers no more afterwards.

    Attributes:
        lemma: The statement that failed, such as "Lemma 3.2".
        problem: What is wrong, in words.
        guess: The guess γ whose sets are wrong, if it is one guess.
        points: The points that show it.
        step: The number of arrivals and deletions so far.
    """

    def __init__(
        self,
        lemma: str,
        problem: str,
        guess: float | None = None,
        points: Iterable[Item] = (),
        step: int | None = None,
    ) -> None:
        self.lemma = lemma
        self.problem = problem
        self.guess = guess
        self.points = tuple(points)
        self.step = step
        super().__init__(lemma, problem, guess, self.points)

    def __str__(self) -> str:
        places = [] if self.guess is None else [f"guess {self.guess:.6g}"]
        places += [] if self.step is None else [f"step {self.step}"]
        where = f" ({', '.join(places)})" if places else ""
        lines = [f"{self.lemma}{where}: {self.problem}"]
        lines += [f"  {describe(p)}" for p in self.points[:POINTS_SHOWN]]
        if len(self.points) > POINTS_SHOWN:
            lines.append(f"  and {len(self.points) - POINTS_SHOWN} more")
        return "\n".join(lines)


class NotAMetricError(InvariantViolation, ValueError):
    """The distance function breaks an axiom of metrics, so no lemma applies to it.

    Its `points` are those that break the axiom.
    """
