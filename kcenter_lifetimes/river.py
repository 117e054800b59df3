"""A clusterer for the `river` library, which the extra of that name installs."""

import math
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any, TypeAlias

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.errors import InputError, InputTypeError, errors_in, show
from kcenter_lifetimes.inputs.settings import whole_number
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.metrics import BUILT_IN, Coordinates, MetricFunction
from kcenter_lifetimes.point import Point, Solution

try:
    from river import base
except ImportError as error:
    raise ImportError(
        f"KCenter needs the extra 'river' ({error}); run pip install '.[river]' in the project's "
        "folder"
    ) from None

Features: TypeAlias = Mapping[Hashable, Any]


def _padded(metric: str, a: Coordinates, b: Coordinates) -> Any:
    """The features that an earlier point never had count as 0."""
    return BUILT_IN[metric](a + (0.0,) * (len(b) - len(a)), b + (0.0,) * (len(a) - len(b)))


class KCenter(base.Clusterer):  # type: ignore[misc]
    """k-center clustering of the points that have not yet expired.

    Parameters
    ----------
    k
        The number of clusters.
    window
        A point without a lifetime expires once this many more have come.
    lifetime
        How long each point stays: a number or timedelta, the name of the feature that holds it, or
        a function of the features. It is used in place of `window`.
    time
        The name of the feature that holds the arrival time. Without one, time counts the points.
    algorithm
        "two" for the ratio 2+ε, or "six" for 6+ε in little memory.
    eps, metric, engine
        As for `TwoApprox`. A function as the metric gets two dicts of features.
    refine
        Search for better centers. It costs milliseconds at each prediction that follows learning.
    """

    def __init__(
        self,
        k: int = 5,
        window: int = 1000,
        lifetime: Any = None,
        time: Hashable | None = None,
        algorithm: str = "two",
        eps: float = 0.5,
        metric: str | MetricFunction = "euclidean",
        engine: str = "reference",
        refine: bool = False,
    ) -> None:
        self.k, self.window = k, whole_number(window, "window", 1)
        self.lifetime, self.time, self.refine = lifetime, time, refine
        self.algorithm, self.eps, self.metric, self.engine = algorithm, eps, metric, engine
        if algorithm not in ALGORITHMS:
            raise InputError(f"algorithm must be 'two' or 'six', not {show(algorithm)}")
        space = space_of(metric)
        self._sparse = engine == "reference" and space.built_in and space.name != "haversine"
        measure: Any = partial(_padded, space.name) if self._sparse else metric
        self._algo = ALGORITHMS[algorithm](k, eps, metric=measure, engine=engine)
        self._names: list[Hashable] = []
        self._count = 0
        self._solution: Solution | None = None
        self._centers: dict[int, Point] = {}

    def _features(self, x: Features) -> dict[Hashable, Any]:
        """Without those that hold the time and the lifetime."""
        times = (self.time, self.lifetime if isinstance(self.lifetime, str) else None)
        return {name: value for name, value in x.items() if name not in times}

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
        if space.name == "haversine":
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

    def learn_one(self, x: Features, t: Any = None, lifetime: Any = None) -> None:
        """Add a point. `t` and `lifetime` stand in for what the parameters would give."""
        if t is None and self.time is not None:
            t = self._feature(x, self.time)
        lifetime = self._lifetime(x) if lifetime is None else lifetime
        if lifetime is None and t is not None:
            raise InputError("a point with a time needs a lifetime; a window only counts points")
        t = self._count if t is None else t
        lifetime = self.window if lifetime is None else lifetime
        try:
            t_del = lifetime if lifetime == math.inf else t + lifetime
        except TypeError:
            raise InputTypeError(
                f"the lifetime {show(lifetime)} does not add to {show(t)}"
            ) from None
        features = self._features(x)
        location, names = self._locate(features)
        self._algo.update(Point(location, t, t_del, features))
        self._names, self._count, self._solution = names, self._count + 1, None

    @property
    def solution(self) -> Solution:
        """The current centers with their bounds. Each Point's id is its features."""
        if self._solution is None:
            self._solution = self._algo.query(refine=self.refine)
        return self._solution

    def _numbered(self) -> dict[int, Point]:
        """The centers by number. Each takes over the number of the nearest one from before."""
        old, new = self._centers, self.solution.centers
        if set(map(id, old.values())) != set(map(id, new)):
            d = self._algo.settings.space.distance
            pairs = [(d(c.location, old[n].location), n, i) for i, c in enumerate(new) for n in old]
            pairs += [(math.inf, n, i) for n in range(len(new)) for i in range(len(new))]
            self._centers, placed = {}, set()
            for _, number, i in sorted(pairs):
                if number not in self._centers and i not in placed:
                    self._centers[number] = new[i]
                    placed.add(i)
        return self._centers

    @property
    def centers(self) -> dict[int, dict[Hashable, Any]]:
        """The features of each cluster's center, by its number."""
        return {number: dict(center.id) for number, center in sorted(self._numbered().items())}

    def predict_one(self, x: Features) -> int:
        """The number of the nearest center, from 0 to k-1; 0 before anything is learned."""
        centers, d = self._numbered(), self._algo.settings.space.distance
        if not centers:
            return 0
        location, _ = self._locate(self._features(x))
        return min(sorted(centers), key=lambda number: d(location, centers[number].location))
