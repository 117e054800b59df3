"""The candidate's side of the protocol, for any class that looks like TwoApprox."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.oracle.cases.case import read_point, read_settings
from kcenter_lifetimes.point import Point


class HasCenters(Protocol):
    """An answer such as a `Solution`."""

    @property
    def centers(self) -> Iterable[object]:
        """The centers, as ids or as points."""


class Implementation(Protocol):
    """Your algorithm as a Python object, made anew for each stream.

    Any method may raise `NotImplementedError` to decline the stream. Three members are optional:
    `delete(point)` for `deletes=True`, `state()` for the level `state`, and an attribute
    `distance_calls` for the level `cost`.
    """

    def update(self, point: Point, /) -> object:
        """Take in a point, which is active for `t_arr` ≤ t < `t_del`."""

    def query(self, t: int, /) -> Iterable[object] | HasCenters:
        """At most k active points, or their ids, as the centers at time `t`."""


Factory: TypeAlias = Callable[..., Implementation]
"""A class or function that makes an `Implementation`.

It gets whichever of these it names: `k`, `eps`, `d_min`, `d_max`, `guesses`, `algorithm`, `metric`
(a name or a function) and `distance` (always a function). It also gets `dimension`, `length`,
`window` and `traits`, unless it gives them a default other than `None`.
"""

UNSUPPORTED = {"error": "unsupported"}
USUAL_ARGUMENTS = ("k", "eps", "d_min", "d_max", "metric")
ABOUT_THE_STREAM = ("dimension", "length", "window", "traits")


def construct(factory: Factory, settings: Settings, init: Mapping[str, Any] | None = None) -> Any:
    """Call it with those of the offered arguments that it names."""
    offered = {name: getattr(settings, name) for name in ("algorithm", *USUAL_ARGUMENTS)}
    offered |= {"guesses": settings.first_guesses(), "distance": settings.space.distance}
    parameters = inspect.signature(factory).parameters
    names = set(parameters)
    for name in names.intersection(ABOUT_THE_STREAM):
        # A parameter with a value of its own, such as window=100, means something else.
        if parameters[name].default in (inspect.Parameter.empty, None, ()):
            offered[name] = (init or {}).get(name)
    if any(p.kind is p.VAR_KEYWORD for p in parameters.values()):
        names.update(USUAL_ARGUMENTS)
    if settings.metric != "euclidean" and not names & {"metric", "distance"}:
        raise NotImplementedError
    return factory(**{name: value for name, value in offered.items() if name in names})


def _center_ids(answer: Any) -> list[Any]:
    ids = [getattr(center, "id", center) for center in getattr(answer, "centers", answer)]
    return [label.item() if hasattr(label, "item") else label for label in ids]


class Server:
    """Bad requests raise InputError or KeyError. What the class raises passes through."""

    def __init__(
        self,
        factory: Factory,
        *,
        with_counts: bool = True,
        query_options: Mapping[str, Any] | None = None,
    ) -> None:
        self._factory, self._with_counts = factory, with_counts
        self._query_options = query_options or {}
        self._current: tuple[Any, Settings] | None = None
        self._undeleted: dict[int, Point] | None = None

    def handle(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            return self._init(request) if request["op"] == "init" else self._step(request)
        except NotImplementedError as error:
            if isinstance(error, InputError) and request["op"] != "init":
                raise
            return UNSUPPORTED

    def _init(self, request: dict[str, Any]) -> dict[str, Any]:
        self._current = None
        settings = read_settings(request)
        self._undeleted = {} if request.get("deletes") else None
        self._current = construct(self._factory, settings, request), settings
        return {"ok": True}

    def _delete(self, algo: Any, label: Any) -> None:
        """A class without `delete` is taken to expire its points by itself."""
        if self._undeleted is None:
            raise InputError('delete needs an init with "deletes":true')
        if label not in self._undeleted:
            raise InputError(f"no point with the id {show(label)} is left to delete")
        point = self._undeleted.pop(label)
        if hasattr(algo, "delete"):
            algo.delete(point)

    def _step(self, request: dict[str, Any]) -> dict[str, Any]:
        op = request["op"]
        if op not in ("update", "delete", "query", "state"):
            raise InputError(f"op must be init, update, delete, query or state, not {show(op)}")
        if self._current is None:
            raise InputError(f"{op} came before a successful init")
        algo, settings = self._current
        reply: dict[str, Any] = {"ok": True}
        if op == "state":
            return algo.state() if hasattr(algo, "state") else UNSUPPORTED
        if op == "update":
            algo.update(point := read_point(request, settings))
            if self._undeleted is not None:
                self._undeleted[point.id] = point
        elif op == "delete":
            self._delete(algo, request["id"])
        else:
            reply = {"centers": _center_ids(algo.query(request["t"], **self._query_options))}
        if self._with_counts:
            calls = getattr(getattr(algo, "counts", algo), "distance_calls", None)
            reply |= {} if calls is None else {"distance_calls": int(calls)}
        return reply
