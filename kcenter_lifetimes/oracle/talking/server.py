"""The candidate's side of the protocol, for any class that looks like TwoApprox."""

import inspect
from collections.abc import Callable
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.oracle.cases.case import read_point, read_settings

Factory = Callable[..., Any]

UNSUPPORTED = {"error": "unsupported"}
USUAL_ARGUMENTS = ("k", "eps", "d_min", "d_max", "metric")


def construct(factory: Factory, settings: Settings) -> Any:
    """Call it with those of the offered arguments that it names."""
    offered = {name: getattr(settings, name) for name in ("algorithm", *USUAL_ARGUMENTS)}
    offered |= {"guesses": settings.first_guesses(), "distance": settings.space.distance}
    parameters = inspect.signature(factory).parameters
    names = set(parameters)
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

    def __init__(self, factory: Factory, *, with_counts: bool = True) -> None:
        self._factory, self._with_counts = factory, with_counts
        self._current: tuple[Any, Settings] | None = None

    def handle(self, request: dict[str, Any]) -> dict[str, Any]:
        op = request["op"]
        if op == "init":
            self._current, settings = None, read_settings(request)
            try:
                self._current = construct(self._factory, settings), settings
            except NotImplementedError:
                return UNSUPPORTED
            return {"ok": True}
        if op not in ("update", "query", "state"):
            raise InputError(f"op must be init, update, query or state, not {show(op)}")
        if self._current is None:
            raise InputError(f"{op} came before a successful init")
        algo, settings = self._current
        reply: dict[str, Any] = {"ok": True}
        if op == "state":
            return algo.state() if hasattr(algo, "state") else UNSUPPORTED
        if op == "update":
            algo.update(read_point(request, settings))
        else:
            reply = {"centers": _center_ids(algo.query(request["t"]))}
        if self._with_counts:
            calls = getattr(getattr(algo, "counts", algo), "distance_calls", None)
            reply |= {} if calls is None else {"distance_calls": int(calls)}
        return reply
