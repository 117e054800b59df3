"""The types of what you pass in and get back, for type checkers, editors and your own annotations.

Arguments have narrow types, so that `algo.query("noon")` fails your type checker. Your own values
come back as `AsGiven`, so that `center.t_del - center.t_arr` passes it without a cast.

| Type | Takes |
|---|---|
| `Time` | A number or a datetime, of Python, NumPy or pandas. |
| `Deletion` | A time, a `timedelta` that is added to the arrival, or `None` for never. |
| `Location` | A sequence of numbers. With your own metric, any object. |
| `Column[Time]` | A time for each point, in a list or a column of NumPy, pandas, Polars or Arrow. |
| `Deletions` | A column of deletions, one `timedelta` for all points, or `None`. |
| `Locations` | A list of locations, or an array or a frame with one in each row. |
| `MetricLike` | The name of a built-in metric, or a function of two locations. |

Type checkers refuse a time that its own library declares as possibly text. So write `column[-1]`
for Polars' `column.max()`, and under pandas-stubs `frame["t"].iloc[i]` for `frame.loc[i, "t"]` or
a field from `itertuples()`. For a single point that never expires, write `None` for `pandas.NA`.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NewType, Protocol, SupportsFloat, TypeAlias, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy import datetime64, timedelta64
    from numpy.typing import NDArray

    NumpyInteger: TypeAlias = np.integer[Any]
    NumpyFloat: TypeAlias = np.floating[Any]
    _CellOfRow: TypeAlias = np.ndarray[tuple[()], Any]
    IntArray: TypeAlias = NDArray[np.intp]
    """A NumPy array of whole numbers."""
    FloatArray: TypeAlias = NDArray[np.float64]
    """A NumPy array of 64-bit floats."""
else:  # stand-ins, so that annotations can be evaluated without loading NumPy
    for _name in ("datetime64", "timedelta64", "NumpyInteger", "NumpyFloat", "_CellOfRow"):
        globals()[_name] = NewType(_name, object)
    IntArray, FloatArray = NewType("IntArray", object), NewType("FloatArray", object)

__all__ = [
    "AsGiven",
    "Column",
    "Deletion",
    "Deletions",
    "FloatArray",
    "Frame",
    "Id",
    "IntArray",
    "Json",
    "Lifetime",
    "Location",
    "Locations",
    "MetricFunction",
    "MetricLike",
    "Number",
    "Time",
    "WholeNumber",
]

_Entry_co = TypeVar("_Entry_co", covariant=True)


# pandas is optional and ships no types, so its values are told by a method each. Without stubs,
# pyright takes `Timestamp(...)` and `Timedelta(...)` for a possible NaT, `max()` for a Series, and
# `row["t"]` for a Series or an array of unknown shape.
class _TimestampOrNaT(Protocol):
    def to_datetime64(self) -> object: ...


class _TimedeltaOrNaT(Protocol):
    def total_seconds(self) -> float: ...


class _MaxOfSeries(Protocol):
    def autocorr(self) -> object: ...


class Column(Protocol[_Entry_co]):
    """One entry for each point: any iterable, or a column of NumPy, pandas, Polars or Arrow.

    Entries are taken by position, whatever index pandas gave them. The columns of those four
    libraries are checked as whole arrays, which is much quicker than a list.
    """

    def __iter__(self) -> Iterator[_Entry_co]: ...


class Frame(Protocol):
    """A table of pandas, Polars or Arrow, with one location in each row.

    Under the haversine metric, latitude and longitude are found by name, in any order and among
    other columns. Under the other built-in metrics every column is a coordinate.
    """

    @property
    def columns(self) -> object:
        """The columns, or their names."""


class MetricFunction(Protocol):
    """Your own distance between two locations, which may be objects of any kind.

    It returns a finite number, 0 or more, is symmetric, and obeys the triangle inequality.
    Whole numbers and `Fraction`s are compared exactly.
    """

    def __call__(self, a: Any, b: Any, /) -> SupportsFloat: ...


WholeNumber: TypeAlias = int | NumpyInteger
"""A whole number of Python or NumPy."""

Number: TypeAlias = float | WholeNumber | NumpyFloat | Fraction | Decimal
"""A real number of Python or NumPy."""

Time: TypeAlias = Number | date | datetime64 | _TimestampOrNaT | _MaxOfSeries | _CellOfRow
"""A number, a `datetime`, a `date`, a `numpy.datetime64` or a pandas `Timestamp`.

One instance takes one kind: numbers, datetimes with a zone, or datetimes without. Time never goes
back, and may stand still.
"""

Lifetime: TypeAlias = timedelta | timedelta64 | _TimedeltaOrNaT
"""How long a point stays. It is added to an arrival that is a datetime.

It is elapsed time, also across a change of the clocks. An end past the last time that its type can
hold never comes.
"""

Deletion: TypeAlias = Time | Lifetime | None
"""When a point expires: a time after its arrival, or a lifetime.

`None`, infinity, `NaT` and `pandas.NA` mean never.
"""

Deletions: TypeAlias = Column[Deletion] | Lifetime | None
"""A column of deletions, one lifetime for all points, or `None` if no point expires.

A null means never. NaN is a null in a pandas column, and an error elsewhere.
"""

Location: TypeAlias = object
"""Where a point is. With a function as the metric, it may be any object, hashable or not.

For a built-in metric it is a sequence of finite numbers, each at most 1e150 in size, which are
taken as 64-bit floats. All locations have the same dimension, and a bare number is a point on a
line. Haversine takes (latitude, longitude) in degrees; a pandas row or a named tuple with `lat`
and `lon` is read by name.

NumPy arrays, pandas rows and lists are copied. Other objects are not, so leave them unchanged.
"""

Locations: TypeAlias = Column[Location] | Frame
"""Many locations: a list, an array or a frame with one in each row, or a column of vectors."""

Id: TypeAlias = object
"""A label of yours that comes back with answers. It may be anything, and need not be unique."""

MetricLike: TypeAlias = str | MetricFunction
"""The name of a built-in metric, or your own function."""

AsGiven: TypeAlias = Any
"""A location, time or id of yours, which comes back with the type that you gave it."""

Json: TypeAlias = dict[str, Any]
"""A JSON object, as `json.dump` takes it and `json.load` gives it."""
