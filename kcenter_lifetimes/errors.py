"""The errors and warnings that users meet."""

import reprlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80


def show(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    return _SHORT.repr(value)


class InputError(ValueError):
    """A bad argument, point or file. The call that raised it changed nothing."""


@contextmanager
def errors_in(place: str | Callable[[], str]) -> Iterator[None]:
    """Put the file, line or flag in front of an InputError's message, or what a function says."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place() if callable(place) else place}: {error}") from None


class InputTypeError(InputError, TypeError):
    """An argument or a part of a point has the wrong type."""


class UnsupportedError(InputError, NotImplementedError):
    """The chosen engine cannot do what the arguments ask."""


class SnapshotError(InputError):
    """A stored file is damaged, comes from a newer release, or cannot be written."""


class DistanceRangeError(ValueError):
    """The stream's distances need guesses that Γ does not have and cannot get."""

    answers: Sequence[Any] = ()
    """From `update_and_query`: the answers before the query that had none."""


class BrokenInstanceError(RuntimeError):
    """An earlier step failed halfway, so this instance refuses to go on."""


class DistanceRangeWarning(UserWarning):
    """A distance lies outside [d_min, d_max]. Answers' bounds stay true; the ratio may not hold."""


class NotAMetricWarning(UserWarning):
    """Your distance function breaks symmetry or the triangle inequality, so bounds may be false."""
