"""A clusterer for the `river` library, which the extra of that name installs."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias, cast

from kcenter_lifetimes._lifetimes import end_of_life, is_lifetime
from kcenter_lifetimes.algorithms import ALGORITHMS, TwoApprox
from kcenter_lifetimes.answers.options import Options
from kcenter_lifetimes.errors import InputError, InputTypeError, UnsupportedError, errors_in, show
from kcenter_lifetimes.inputs.settings import whole_number
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import METRICS, Coordinates, space_of
from kcenter_lifetimes.point import Point, Solution
from kcenter_lifetimes.types import AsGiven, Id, Lifetime, MetricLike, Number, Time

try:
    from river import base
except ImportError as error:
    raise ImportError(
        f"KCenter needs the extra 'river' ({error}); run pip install '.[river]' in the project's "
        "folder"
    ) from None

__all__ = ["Features", "KCenter"]

Features: TypeAlias = Mapping[AsGiven, object]
"""One point, as River gives it: a value for each feature's name."""


def _padded(metric: str, a: Coordinates, b: Coordinates) -> float:
    """The features that an earlier point never had count as 0."""
    a, b = a + (0.0,) * (len(b) - len(a)), b + (0.0,) * (len(a) - len(b))
    return METRICS[metric].distance(a, b)


def _end(t: Any, lifetime: Any) -> Any:
    try:
        if is_lifetime(lifetime) and not is_lifetime(end := end_of_life(t, lifetime)):
            return end
        return lifetime if lifetime == math.inf else t + lifetime
    except TypeError:
        raise InputTypeError(f"the lifetime {show(lifetime)} does not add to {show(t)}") from None


class _Report(dict[Hashable, object]):
    """Features with an id. Two are equal if their ids are, which is what `remove` goes by."""

    def __init__(self, features: Features, name: Hashable, label: Id) -> None:
        super().__init__({name: label, **features})
        self.label = label

    def __eq__(self, other: object) -> bool:
        return self.label == other.label if isinstance(other, _Report) else super().__eq__(other)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self.label)


class KCenter(base.Clusterer):  # type: ignore[misc]
    """k-center clustering of the points that have not yet expired.

    Every feature is a coordinate, but those that hold the time, the lifetime and the id. A missing
    one counts as 0. With `engine="fast"` the first point must have them all, and with haversine
    every point. A point keeps the coordinates that it came with, even if a scaler before it learns
    more later.

    Args:
        k: The number of clusters.
        window: A point without a lifetime expires once this many more have come.
        lifetime: How long each point stays, in place of `window`: a number or a `timedelta`, the
            name of the feature that holds it, or a function of the features. A `timedelta` is
            elapsed time, also across a change of the clocks.
        time: The name of the feature that holds the arrival time. Without one, time counts points.
        algorithm: "two" for the ratio 2+ε, or "six" for 6+ε in little memory.
        eps: The ε of the ratio.
        metric: As for `TwoApprox`. A function gets two dicts of features.
        engine: As for `TwoApprox`.
        refine: Search for better centers, at each prediction that follows learning. The next six
            arguments are options of that search, as in `TwoApprox.query`, and imply it.
        gap: Search until the radius is within this share of a proven lower bound.
        time_limit: The most seconds for one search.
        steady: Change few of the centers from one search to the next.
        slack: Under `steady`, the share by which the radius may pass that of a fresh search.
        outliers: How many of the worst-served points the centers may ignore.
        fixed: The features of places that serve points too. Their clusters are k, k+1 and so on.
        latest: The name of the feature that holds an id. A point then replaces the earlier one with
            its id. It needs `algorithm="two"`.
    """

    # Models that were pickled before these arguments existed find them here.
    gap: float | None = None
    time_limit: float | None = None
    steady, slack, outliers = False, 0.1, 0
    fixed: Sequence[Features] | None = None
    latest: Hashable | None = None
    _fixed: Sequence[Point] = ()
    _earlier: Solution | None = None

    def __init__(
        self,
        k: int = 5,
        window: int = 1000,
        lifetime: Number | Lifetime | str | Callable[[AsGiven], Number | Lifetime] | None = None,
        time: Hashable | None = None,
        algorithm: Literal["two", "six"] = "two",
        eps: float = 0.5,
        metric: MetricLike = "euclidean",
        engine: str = "reference",
        refine: bool = False,
        gap: float | None = None,
        time_limit: float | None = None,
        steady: bool = False,
        slack: float = 0.1,
        outliers: int = 0,
        fixed: Sequence[Features] | None = None,
        latest: Hashable | None = None,
    ) -> None:
        self.k, self.window = k, whole_number(window, "window", 1)
        self.lifetime, self.time, self.refine = lifetime, time, refine
        self.algorithm, self.eps, self.metric, self.engine = algorithm, eps, metric, engine
        self.gap, self.time_limit, self.steady, self.slack = gap, time_limit, steady, slack
        self.outliers, self.fixed, self.latest = outliers, fixed or None, latest
        if algorithm not in ALGORITHMS:
            raise InputError(f"algorithm must be 'two' or 'six', not {show(algorithm)}")
        if latest is not None and algorithm == "six":
            raise UnsupportedError("latest needs algorithm='two', as 'six' cannot remove a point")
        space = space_of(metric)
        self._sparse = engine == "reference" and space.built_in and not space.on_globe
        measure = partial(_padded, space.name) if self._sparse else metric
        self._algo = ALGORITHMS[algorithm](k, eps, metric=measure, engine=engine)
        Options.checked(self._algo.settings, **self._search())
        self._names: list[Hashable] = []
        self._count = 0
        self._solution: Solution | None = None
        self._centers: dict[int, Point] = {}
        for place in fixed or ():
            with errors_in("fixed"):
                location, self._names = self._locate(self._features(place))
            self._fixed = [*self._fixed, Point(location, 0, id=dict(place))]

    def _search(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("gap", "time_limit", "slack", "outliers")}

    def _features(self, x: Features) -> dict[Hashable, Any]:
        """Without those that hold the time, the lifetime and the id."""
        others = (self.time, self.latest, self.lifetime if isinstance(self.lifetime, str) else None)
        return {name: value for name, value in x.items() if name not in others}

    def _locate(self, features: Features) -> tuple[Any, list[Hashable]]:
        """The location, and the names of its coordinates, with any new ones at the end."""
        space = space_of(self.metric)
        if not space.built_in:
            return features, []
        new = sorted(features.keys() - self._names, key=repr)
        if self._names and new and not self._sparse:
            raise InputError(
                f"the feature {show(new[0])} is new; with haversine or the fast engine, the first "
                "point must have them all"
            )
        if space.on_globe:
            given = self._names or list(features)
            names = [given[i] for i in space.order(given)]
            return space.checked([self._feature(features, name) for name in names]), names
        names = self._names + new
        with errors_in(lambda: f"the features {show(names)}"):
            values = [features.get(name, 0.0) for name in names] or [0.0]
            return space.checked([int(v) if isinstance(v, bool) else v for v in values]), names

    @staticmethod
    def _feature(x: Features, name: Hashable) -> Any:
        if name not in x:
            raise InputError(f"the feature {show(name)} is missing from {show(x)}")
        return x[name]

    def _lifetime(self, x: Features) -> Any:
        rule = self.lifetime
        if isinstance(rule, str):
            return self._feature(x, rule)
        return rule(x) if callable(rule) else rule

    def learn_one(
        self, x: Features, t: Time | None = None, lifetime: Number | Lifetime | None = None
    ) -> None:
        """Add a point.

        Args:
            x: Its features.
            t: Its arrival, in place of the feature `time`. A pipeline does not pass this on.
            lifetime: How long it stays, in place of the model's own. Likewise.

        Raises:
            InputError: If a feature, the time or the lifetime is unfit. Nothing changes then.
        """
        if t is None and self.time is not None:
            t = self._feature(x, self.time)
        lifetime = self._lifetime(x) if lifetime is None else lifetime
        if lifetime is None and t is not None:
            raise InputError("a point with a time needs a lifetime; a window only counts points")
        t = self._count if t is None else t
        t_del = _end(t, self.window if lifetime is None else lifetime)
        features = self._features(x)
        location, names = self._locate(features)
        if self.latest is None:
            self._algo.update(Point(location, t, t_del, features))
        else:
            label = _Report(features, self.latest, self._feature(x, self.latest))
            self._replace(Point(location, t, t_del, label))
        self._names, self._count, self._solution = names, self._count + 1, None

    def _replace(self, point: Point) -> None:
        algo = cast(TwoApprox, self._algo)
        clock = Clock() if algo.time is None else Clock().at(algo.time, "t")
        clock.at(point.t_arr, "t_arr").deletion(point.t_del)  # a bad point is to remove nothing
        algo.remove(point.id)
        algo.update(point)

    @property
    def solution(self) -> Solution:
        """The current centers with their bounds. Each Point's id is its features."""
        if self._solution is None:
            self._solution = self._earlier = self._algo.query(
                refine=self.refine or self.steady,
                keep=self._earlier if self.steady else None,
                fixed=[place.location for place in self._fixed] or None,
                **self._search(),
            )
        return self._solution

    def _numbered(self) -> dict[int, Point]:
        """The centers by number. Each takes over the number of the nearest one from before."""
        old, new = self._centers, self.solution.centers
        if self.steady:
            self._centers = dict(zip(self.solution.labels, new, strict=True))
        elif set(map(id, old.values())) != set(map(id, new)):
            d = self._algo.settings.space.distance
            pairs = [(d(c.location, old[n].location), n, i) for i, c in enumerate(new) for n in old]
            pairs += [(math.inf, n, i) for n in range(len(new)) for i in range(len(new))]
            self._centers, placed = {}, set()
            for _, number, i in sorted(pairs):
                if number not in self._centers and i not in placed:
                    self._centers[number] = new[i]
                    placed.add(i)
        return self._centers | dict(enumerate(self._fixed, self.k))

    @property
    def centers(self) -> dict[int, dict[Hashable, AsGiven]]:
        """The features of each cluster's center or fixed place, by its number."""
        return {number: dict(center.id) for number, center in sorted(self._numbered().items())}

    def predict_one(self, x: Features) -> int:
        """The number of the nearest center or fixed place, or 0 if there is none yet.

        Centers have the numbers 0 to k-1. A new center takes over that of the nearest old one.
        """
        centers, d = self._numbered(), self._algo.settings.space.distance
        if not centers:
            return 0
        location, _ = self._locate(self._features(x))
        return min(sorted(centers), key=lambda number: d(location, centers[number].location))
