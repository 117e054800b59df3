"""The errors and warnings that users meet."""

import reprlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from kcenter_lifetimes.types import AsGiven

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
    """An argument or a part of a point has the wrong type. Nothing has changed."""


class UnsupportedError(InputError, NotImplementedError):
    """The chosen algorithm or engine cannot do what the arguments ask. Nothing has changed."""


class SnapshotError(InputError):
    """A stored file is damaged, comes from a newer release, or cannot be written."""


class DistanceRangeError(ValueError):
    """The stream's distances need guesses of the radius that the instance cannot have.

    With `d_min` and `d_max`, a query raises it when `d_max` is too small, and the instance stays
    usable. Without them, an update raises it for a point that would need more than 50,000 guesses.
    That point is left out, the rows before it are in, and the instance stays usable. It is broken
    only if the distance at fault is between two older points, or lies outside 1e-300 to 1e300.

    Attributes:
        answers: From `update_and_query`, the `Solution` of each query before the one that failed.
    """

    answers: Sequence[AsGiven] = ()


class BrokenInstanceError(RuntimeError):
    """An earlier step stopped halfway, so this instance refuses to go on and answer wrongly.

    The cause may be Ctrl-C, an error in your metric, a result of it that is no distance, or a
    failed check of debug mode. Make a new instance, or restore a snapshot.
    """


class DistanceRangeWarning(UserWarning):
    """A distance lies outside the range from `d_min` to `d_max`. An instance says so once.

    The bounds of its answers stay true, but they may be further apart than promised.
    """


class NotAMetricWarning(UserWarning):
    """Your distance function breaks symmetry or the triangle inequality, so bounds may be false."""
