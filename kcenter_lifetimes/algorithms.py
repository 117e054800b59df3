"""TwoApprox and SixApprox: they check the input, and leave the work to an engine."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self, TypeVar, TypeVarTuple, cast

from kcenter_invariants.counts import Counts
from kcenter_invariants.geometry import TOLERANCE
from kcenter_lifetimes.answers import MetricAssigner
from kcenter_lifetimes.answers.options import SLACK, Options
from kcenter_lifetimes.answers.triangles import Triangles
from kcenter_lifetimes.engines.base import StepRefusedError
from kcenter_lifetimes.engines.choice import make_engine
from kcenter_lifetimes.engines.guess_limits import PointRefusedError
from kcenter_lifetimes.errors import (
    BrokenInstanceError,
    DistanceRangeError,
    DistanceRangeWarning,
    InputError,
    InputTypeError,
    NotAMetricWarning,
    SnapshotError,
    UnsupportedError,
    show,
)
from kcenter_lifetimes.inputs.settings import Algorithm, Settings
from kcenter_lifetimes.inputs.times import Clock, deletion_of, measure
from kcenter_lifetimes.point import Nearest, Point, Progress, Solution, set_assigner
from kcenter_lifetimes.storage import snapshots
from kcenter_lifetimes.types import (
    AsGiven,
    Column,
    Deletions,
    Id,
    Json,
    Location,
    Locations,
    MetricFunction,
    MetricLike,
    Number,
    Time,
    WholeNumber,
)

if TYPE_CHECKING:
    from kcenter_lifetimes.inputs.batches import Batch, Queries

NO_OUTLIERS = 0
_T = TypeVar("_T")
_Ts = TypeVarTuple("_Ts")
_settings = cast("Callable[..., Settings]", Settings)  # it makes plain numbers of any


def _debug_by_default() -> bool:
    return os.environ.get("KCENTER_DEBUG", "").lower() not in ("", "0", "false", "no", "off")


class Approximation:
    """What the two algorithms have in common. Instances are not safe to share between threads."""

    algorithm: ClassVar[Algorithm]

    def __init__(
        self,
        k: WholeNumber,
        eps: Number = 0.5,
        d_min: Number | None = None,
        d_max: Number | None = None,
        metric: MetricLike = "euclidean",
        debug: bool = False,
        *,
        engine: str = "reference",
    ) -> None:
        self._start(_settings(self.algorithm, k, eps, d_min, d_max, metric, bool(debug), engine))

    def _start(self, settings: Settings, parts: snapshots.InstanceParts | None = None) -> None:
        self.settings = replace(settings, debug=settings.debug or _debug_by_default())
        self._space = settings.space
        self._assigner = MetricAssigner(settings.metric)
        self._triangles = Triangles(settings.metric) if callable(settings.metric) else None
        watched = replace(self.settings, metric=self._triangles or settings.metric)
        self._engine = make_engine(watched, None if parts is None else parts.state)
        self._clock = Clock() if parts is None else parts.clock
        self._dimension = None if parts is None else parts.dimension
        self._warned = parts is not None and parts.warned
        self._failure: str | None = None
        self._latest: Solution | None = None

    def __repr__(self) -> str:
        s = self.settings
        return (
            f"{type(self).__name__}(k={s.k}, eps={s.eps}, d_min={s.d_min}, d_max={s.d_max}, "
            f"metric={s.metric!r}, debug={s.debug}, engine={s.engine!r})"
        )

    @property
    def time(self) -> AsGiven:
        """The latest time given to this instance, or None."""
        return self._clock.given

    @property
    def guesses(self) -> tuple[float, ...]:
        """The radii that the algorithm tries side by side (the paper's Γ), in increasing order."""
        return tuple(gamma for gamma in self._engine.gammas() if 0 < gamma < math.inf)

    @property
    def counts(self) -> Counts:
        """The work done so far.

        Distances taken for debug mode, refining and assigning are not counted.
        """
        return self._engine.counts()

    def update(self, point: Point) -> None:
        """Move time to the point's arrival, and add it.

        Raises:
            InputError: For a bad point, or one from the past. Nothing has changed then.
            DistanceRangeError: If it would need too many guesses. It is left out.
        """
        if not isinstance(point, Point):
            raise InputTypeError(f"update takes a Point, not {show(point)}")
        try:
            clock = self._clock.at(point.t_arr, "t_arr")
            t_del = clock.deletion(point.t_del)
            x = self._space.checked(point.location, self._dimension)
        except InputError as error:
            place = "" if point.id is None else f"point {show(point.id)}: "
            raise type(error)(f"{place}{error}") from None
        if self._triangles is not None:
            self._triangles.expect([(x, clock.now, t_del) for _ in self._triangles.due(1)])
        self._step(clock, self._engine.update, point, x, clock.now, t_del)
        self._dimension = self._space.dimension(x)

    def update_many(
        self,
        locations: Locations,
        t_arr: Column[Time],
        t_del: Deletions,
        ids: Column[Id] | None = None,
    ) -> None:
        """`update` for each row. All rows are checked first, and one bad row stops them all.

        Ids and times come back with the types that they had. A row of an array or frame comes back
        as a tuple if the times are arrays of plain numbers, and otherwise as an array.

        Args:
            locations: One location for each row.
            t_arr: The arrival times, which never fall.
            t_del: The deletion times or lifetimes, one lifetime for all, or None for no end.
            ids: A label for each row.

        Raises:
            InputError: For a bad row, which it names. Nothing has changed then.
            DistanceRangeError: If a row would need too many guesses. The rows before it are in.
        """
        from kcenter_lifetimes.inputs.arrivals import read_batch

        batch = read_batch(locations, t_arr, t_del, ids, self._space, self._clock, self._dimension)
        self._expect(batch)
        try:
            self._step(batch.clock, self._engine.update_many, batch)
        except PointRefusedError as error:
            raise self._stopped_at(error, batch) from None
        self._dimension = batch.dimension

    def update_and_query(
        self,
        locations: Locations,
        t_arr: Column[Time],
        t_del: Deletions,
        ids: Column[Id] | None = None,
        *,
        after: Column[WholeNumber],
        at: Column[Time] | None = None,
    ) -> list[Solution]:
        """`update_many`, with plain queries between the rows. It gives their answers.

        In the fast engine this is far quicker than a call for each query. Rows of an array always
        come back as tuples.

        Args:
            locations: As for `update_many`, like the next three.
            t_arr: The arrival times.
            t_del: The deletion times or lifetimes.
            ids: A label for each row.
            after: For each query, how many of the rows are in when it is asked.
            at: The time of each query. It defaults to the arrival of the last row that is in.
        """
        from kcenter_lifetimes.inputs.arrivals import read_batch, read_queries

        space, start = self._space, self._clock
        batch = read_batch(locations, t_arr, t_del, ids, space, start, self._dimension, tuples=True)
        queries, clock = read_queries(after, at, batch, start)
        self._expect(batch)
        try:
            answers = self._step(clock, self._engine.update_and_query, batch, queries)
        except PointRefusedError as refusal:
            raise self._stopped_at(refusal, batch, queries) from None
        self._hand_out(answers)
        done = len(answers)
        if done == len(queries.after) or queries.after[done]:
            self._dimension = batch.dimension
        if done < len(queries.after):
            self._clock = start.at(queries.given.value(done), "at")
            error = self._no_guess()
            error.answers = answers
            raise error
        return answers

    def _hand_out(self, answers: Iterable[Solution]) -> None:
        previous = None
        for answer in answers:
            if answer is not previous:
                set_assigner(previous := answer, self._assigner)

    def _stopped_at(
        self, error: PointRefusedError, batch: Batch, queries: Queries | None = None
    ) -> PointRefusedError:
        """Catch up with the rows and queries that came before a refused row."""
        row, done = error.row, len(error.answers)
        if row:
            self._clock = self._clock.at(batch.given[1].value(row - 1), "t_arr")
            self._dimension = batch.dimension
        if queries is not None and done and queries.after[done - 1] == row:
            self._clock = self._clock.at(queries.given.value(done - 1), "at")
        self._hand_out(error.answers)
        error.args = (f"row {row}: {error}. The rows before it are in, and those after it are not",)
        return error

    def _expect(self, batch: Batch) -> None:
        if self._triangles is not None:
            self._triangles.expect(batch.row(i)[1:] for i in self._triangles.due(len(batch)))

    def advance(self, t: Time) -> None:
        """Move time to t, deleting what has expired: the paper's Update(null, t).

        Raises:
            InputError: If t lies in the past, or is another kind of time than the earlier ones.
        """
        clock = self._clock.at(t, "t")
        self._step(clock, self._engine.advance, clock.now)

    def query(
        self,
        t: Time | None = None,
        *,
        refine: bool = False,
        gap: Number | None = None,
        time_limit: Number | None = None,
        keep: Solution | None = None,
        slack: Number = SLACK,
        outliers: WholeNumber = NO_OUTLIERS,
        fixed: Locations | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Solution:
        """Move time to t, if given, and return centers for the points then active.

        A plain query answers at once. The options search the stored points for a better answer,
        and change nothing that is stored or counted. They combine, and each implies `refine`,
        except `slack` and `progress`.

        ```python
        first = algo.query(gap=0.05)     # within 5% of the optimum
        later = algo.query(keep=first)   # with few changes
        ```

        Args:
            t: The time of the query. It defaults to the latest time so far.
            refine: Spend a fixed amount of work on better centers and bounds.
            gap: Go on until `radius <= (1 + gap) * lower_bound`. 0 asks for the optimum, which
                can take very long. `TwoApprox` only.
            time_limit: After about so many seconds, return the best so far, with true bounds.
            keep: An earlier answer of this stream. Few of its centers change, and each cluster
                keeps its number in `labels`.
            slack: With `keep`, the share by which the radius may pass that of a fresh search.
                It never passes the plain upper bound, nor what `gap` allows.
            outliers: Leave so many of the worst-served points out of the radius and the bounds.
                `TwoApprox` only.
            fixed: Locations that serve too, and do not count toward k.
            progress: A function that gets a `Progress` up to 20 times a second while the search
                runs. If it returns True, the search ends as at the time limit.

        Raises:
            InputError: For a bad argument. Nothing has changed then, not even the time.
            UnsupportedError: For `gap` or `outliers` with `SixApprox`.
            DistanceRangeError: If `d_max` is too small for the active points.
        """
        clock = self._clock if t is None else self._clock.at(t, "t")
        refine = refine or not (
            gap is None and time_limit is None and keep is None and fixed is None
        )
        options = None
        if refine or outliers is not NO_OUTLIERS or slack is not SLACK or progress is not None:
            options = Options.checked(
                self.settings,
                self._dimension,
                gap=gap,
                time_limit=time_limit,
                keep=keep,
                slack=slack,
                outliers=outliers,
                fixed=fixed,
                progress=progress,
            )
            self._try_function(options.fixed, clock.now)
        solution = self._step(clock, self._engine.query, clock.now)
        if solution is None:
            raise self._no_guess()
        if options is not None and (refine or options.outliers):
            solution = self._refined(solution, options)
        set_assigner(solution, self._assigner)
        self._latest = solution
        return solution

    def _try_function(self, locations: Sequence[object], now: float) -> None:
        """Only a user's function can tell a bad location, and it must do so before time moves."""
        if locations and not self._space.built_in:
            self._refuse_if_broken()
            stored = self._engine.stored()
            points = map(stored.point, range(len(stored.x)))
            lasting = (p.location for p in points if deletion_of(p) > now)
            other = next(lasting, locations[0])
            for location in locations:
                self._space.distance(location, other)

    def _is_active(self, point: Point) -> bool:
        """By its times alone."""
        try:
            self._clock.deletion(point.t_del)
            return measure(point.t_arr, "t_arr")[0] <= self._clock.now
        except InputError:
            return False

    def _refined(self, plain: Solution, options: Options) -> Solution:
        from kcenter_lifetimes.answers import checks, refining

        earlier = options.keep.centers if options.keep and self.algorithm == "six" else ()
        active = list(filter(self._is_active, earlier))
        solution = refining.refined(plain, self._engine, self.settings, options, active)
        if solution.lower_bound > solution.upper_bound and self._triangles is not None:
            self._warn_of_metric("gives a radius below the lower bound")
        if self.settings.debug:
            state = self._engine.dump()
            check = checks.check_refined
            self._step(self._clock, check, solution, plain, state, self.settings, options)
        return solution

    def clusters(self, solution: Solution) -> list[list[Point]]:
        """For each center, the active points that are nearest to it, in their order of arrival.

        A list for each fixed location follows, and the answer's outliers are left out. An earlier
        answer is taken as long as its centers are active and its upper bound holds. This needs
        `TwoApprox`; with `SixApprox`, keep the locations yourself and use `Solution.assign`.
        """
        from kcenter_lifetimes.answers.clusters import clusters_of

        if not isinstance(solution, Solution):
            raise InputTypeError(f"clusters takes the Solution of a query, not {show(solution)}")
        if self.algorithm == "six":
            raise UnsupportedError(
                "SixApprox forgets most points, so it cannot list clusters; keep the active "
                "locations and call solution.assign(locations), or use TwoApprox"
            )
        self._refuse_if_broken()
        return clusters_of(solution, self._engine.stored(), self.settings.metric)

    def nearest_center(self, location: Location) -> Nearest:
        """The center closest to `location`. Distances taken for this are not counted.

        The centers are those of the last query, refined or not, if nothing has happened since.
        """
        space = self._space
        x = space.checked(location, self._dimension)
        centers = (self._latest or self.query()).all_centers
        if not centers:
            raise InputError("no point is active, so there is no center")
        found = [Nearest(c, space.distance(x, space.checked(c.location))) for c in centers]
        return min(found, key=lambda nearest: nearest.distance)

    def _step(self, clock: Clock, action: Callable[[*_Ts], _T], *arguments: *_Ts) -> _T:
        """Run a checked call. If it fails, the guesses may be out of step, so none may answer."""
        self._refuse_if_broken()
        before, self._clock, self._latest = self._clock, clock, None
        try:
            result = action(*arguments)
        except (StepRefusedError, PointRefusedError):
            self._clock = before
            raise
        except BaseException as error:
            self._failure = f"{type(error).__name__}: {error}"
            raise
        finally:
            if self._triangles is not None:
                self._triangles.forget(clock.now)
        if self._triangles is not None and self._triangles.fault:
            self._warn_of_metric(self._triangles.fault)
        if not self._warned:
            self._warn_outside_range()
        return result

    def _no_guess(self) -> DistanceRangeError:
        return DistanceRangeError(
            f"no guess covers the active points at time {self.time}: raise d_max from "
            f"{self.settings.d_max:g} to at least {show(self._engine.seen()[1])}, the largest "
            "distance seen, or leave out d_min and d_max"
        )

    def _refuse_if_broken(self) -> None:
        if self._failure is not None:
            raise BrokenInstanceError(
                f"an earlier step stopped halfway ({self._failure}), so this instance can no "
                "longer be trusted; make a new one or restore a snapshot"
            )

    def _warn_of_metric(self, fault: str) -> None:
        self._triangles = None
        message = (
            f"the distance function is not a metric, so the bounds may be false. It {fault}. "
            'In place of a cosine distance, use metric="angular"'
        )
        warnings.warn(message, NotAMetricWarning, stacklevel=4)

    def _warn_outside_range(self) -> None:
        d_min, d_max = self.settings.d_min, self.settings.d_max
        if d_min is None or d_max is None:
            return
        smallest, largest = self._engine.seen()
        if smallest < d_min * (1 - TOLERANCE):
            found = f"the distance {show(smallest)} is below d_min={d_min:g}"
        elif largest > d_max * (1 + TOLERANCE):
            found = f"the distance {show(largest)} is above d_max={d_max:g}"
        else:
            return
        self._warned = True
        advice = "bounds stay true, but the ratio is promised only inside the range"
        warnings.warn(f"{found}; {advice}", DistanceRangeWarning, stacklevel=4)

    def state(self) -> Json:
        """The sets of each guess, by the points' ids, as the protocol's `state` reply has them."""
        self._refuse_if_broken()
        views = self._engine.dump().guesses
        return {"guesses": [snapshots.encode_guess(v, lambda x: x.payload.id) for v in views]}

    def _parts(self) -> snapshots.InstanceParts:
        self._refuse_if_broken()
        state = self._engine.dump()
        return snapshots.InstanceParts(
            self.settings, self._clock, self._dimension, self._warned, state
        )

    def snapshot(self) -> Json:
        """The whole state as versioned JSON data, which `restore` reads in any later release."""
        return snapshots.encode(self._parts())

    @classmethod
    def restore(
        cls,
        snapshot: Mapping[str, object],
        *,
        metric: MetricFunction | None = None,
        debug: bool | None = None,
        engine: str | None = None,
    ) -> Self:
        """A new instance that goes on where the snapshot was taken.

        Args:
            snapshot: What `snapshot()` gave, in this release or an earlier one.
            metric: The function, if the metric was one. A snapshot cannot hold it.
            debug: As for a new instance. It defaults to the stored setting.
            engine: The same. A snapshot of one engine goes on in the other.

        Raises:
            SnapshotError: If it is damaged, from a later release, or of the other algorithm.
        """
        algo = restore(snapshot, metric=metric, debug=debug, engine=engine, cls=cls)
        assert isinstance(algo, cls)
        return algo

    def __getstate__(self) -> dict[str, Any]:
        """Pickles and copies use the snapshot format too, with users' objects left as they are."""
        return snapshots.encode(self._parts(), portable=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = snapshots.decode(state, portable=False)
        self._start(parts.settings, parts)


class TwoApprox(Approximation):
    """Keeps k centers whose radius is within 2+ε times the best. It stores every active point.

    ```python
    algo = TwoApprox(k=1)
    algo.update(Point((0, 0), t_arr=0, t_del=9, id="a"))
    assert algo.query(4).centers[0].id == "a"
    ```

    Its `settings` hold these arguments. An instance is not safe to share between threads.

    Args:
        k: The number of centers. It may exceed the number of points.
        eps: ε, above 0 and at most 1,000. Time and memory grow as 1/ε.
        d_min: The least positive distance. Usually you leave out both this and `d_max`, and the
            guesses follow the stream: up to 50,000 of them, for distances from 1e-300 to 1e300.
        d_max: The greatest distance. Giving both fixes the guesses in advance, as the paper does.
            That limits time and memory when a few points lie extremely close together. A distance
            outside the range gives one `DistanceRangeWarning`.
        metric: "euclidean", "manhattan", "chebyshev", "haversine" (kilometres), "angular"
            (radians), or your own function. A function is tried on a sample of triangles, and
            gives one `NotAMetricWarning` if it turns out to be no metric.
        debug: Keep the true active set beside the algorithm, and check each answer and every claim
            of the paper after each step, also under `python -O`. `KCENTER_DEBUG=1` turns it on
            everywhere. A check takes time in proportion to the active set. On the reference engine
            each expiry is a step, so n of them in one call take time in proportion to n². The fast
            engine and `SixApprox` check them once together. Checks that rest on the triangle
            inequality, and the ratio of the bounds, allow a relative error of 1e-9; the rest none.
        engine: "reference" follows the paper line by line, and takes any metric. "fast" is
            compiled, and gives the same answers for the built-in metrics. "auto" chooses.
        reclustering: For study: False skips the step that keeps updates cheap. The ratio still
            holds (the paper's Remark 3.1).
    """

    algorithm = "two"

    def __init__(
        self,
        k: WholeNumber,
        eps: Number = 0.5,
        d_min: Number | None = None,
        d_max: Number | None = None,
        metric: MetricLike = "euclidean",
        debug: bool = False,
        *,
        engine: str = "reference",
        reclustering: bool = True,
    ) -> None:
        self._start(
            _settings("two", k, eps, d_min, d_max, metric, bool(debug), engine, bool(reclustering))
        )

    def remove(self, id: Id) -> int:
        """Take out the active points with this id, before their time, and give their number.

        Time does not move. To move a point, remove it and add it again at its new place. The ratio
        and the bounds hold as before. The paper's bound on the average cost of an update does not,
        since that rests on knowing when each point will leave.

        Raises:
            InputError: For None, which is no id, and for a Point in the place of its id.
        """
        if id is None:
            raise InputError("remove needs an id; give one to each point that you may remove")
        latest, count = self._latest, self._step(self._clock, self._engine.remove, id)
        if not count:
            self._latest = latest
        if not count and isinstance(id, Point):
            raise InputTypeError(f"remove takes an id, such as point.id, not {show(id)}")
        if count and self._triangles is not None:
            self._triangles.forget(math.inf)
        return count


class SixApprox(Approximation):
    """Keeps k centers whose radius is within 6+ε times the best. It stores few points.

    ```python
    algo = SixApprox(k=2)
    algo.update_many([0, 1, 9], t_arr=[0, 1, 2], t_del=[5, 6, 7])
    assert len(algo.query().centers) == 2
    ```

    For each guess it stores O(k + H) points, where H measures how far the order of expiry is from
    the order of arrival. H is 0 for a sliding window.

    It takes the arguments of `TwoApprox`, except `reclustering`. As it forgets most points, it
    refuses `remove`, `clusters`, `gap` and `outliers`.
    """

    algorithm = "six"

    def remove(self, id: Id) -> NoReturn:
        """Always raises an `UnsupportedError`: removing needs `TwoApprox`."""
        raise UnsupportedError(
            "SixApprox forgets the points that would take a removed one's place, so it cannot "
            "remove; use TwoApprox, or give each point its true t_del when it arrives"
        )


ALGORITHMS: dict[str, type[Approximation]] = {"two": TwoApprox, "six": SixApprox}


def restore(
    snapshot: Mapping[str, object],
    *,
    metric: MetricFunction | None = None,
    debug: bool | None = None,
    engine: str | None = None,
    cls: type[Approximation] | None = None,
) -> Approximation:
    """Like `TwoApprox.restore`, for a snapshot of either algorithm."""
    parts = snapshots.decode(snapshot, metric=metric)
    settings = parts.settings
    cls = cls or ALGORITHMS[settings.algorithm]
    if cls.algorithm != settings.algorithm:
        stored = ALGORITHMS[settings.algorithm].__name__
        raise SnapshotError(f"this is a snapshot of {stored}, not of {cls.__name__}")
    settings = replace(
        settings,
        debug=settings.debug if debug is None else debug,
        engine=engine or settings.engine,
    )
    algo = cls.__new__(cls)
    algo._start(settings, parts)
    return algo
