"""A column of NumPy, pandas, Polars, Arrow or plain Python, as an array that loses nothing."""

import sys
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.errors import InputError, InputTypeError, show

Decode = Callable[[Any], Any]
NOT_A_TIME = np.datetime64("NaT", "us")
"""One object for all, so that points which hold it are equal."""


def unchanged(value: Any) -> Any:
    return value


class Column(NamedTuple):
    values: NDArray[Any]
    """Numbers, datetime64 (in UTC if `zoned`), timedelta64, or objects."""
    missing: NDArray[np.bool_] | None = None
    zoned: bool = False
    as_given: Decode = unchanged
    """Turns a datetime64 or timedelta64 into what the column's own library would give."""

    def _plain(self) -> NDArray[Any]:
        return self.values.view(np.int64) if self.values.dtype.kind in "Mm" else self.values

    def label(self, i: int) -> Any:
        """Entry i in a form that is cheap to make and keep. `decoder` reads it."""
        return None if self.missing is not None and self.missing[i] else self._plain().item(i)

    def labels(self, rows: Any) -> NDArray[np.object_]:
        labels: NDArray[np.object_] = self._plain()[rows].astype(object)
        if self.missing is not None:
            labels[self.missing[rows]] = None
        return labels

    def decoder(self) -> Decode:
        if self.values.dtype.kind not in "Mm":
            return unchanged
        return partial(_decode, self.values.dtype, self.as_given)

    def value(self, i: int) -> Any:
        return self.decoder()(self.label(i))

    def entries(self) -> list[Any]:
        return list(map(self.decoder(), self.labels(slice(None))))

    def take(self, rows: Any) -> "Column":
        missing = None if self.missing is None else self.missing[rows]
        return self._replace(values=self.values[rows], missing=missing)


def _decode(dtype: np.dtype[Any], as_given: Decode, tick: int | None) -> Any:
    return as_given(NOT_A_TIME if tick is None else dtype.type(tick, np.datetime_data(dtype)))


def objects(entries: Any) -> Column:
    """Tuples stay whole, where `np.array` would spread them over a second axis."""
    return Column(np.fromiter(entries, object))


def _from_array(values: NDArray[Any], missing: Any = None, **extras: Any) -> Column:
    kind = values.dtype.kind
    if values.ndim == 1 and kind in "Mm":
        missing = np.isnat(values) if missing is None else np.isnat(values) | missing
        values = values.astype(values.dtype.newbyteorder("="), copy=False)
    elif values.ndim > 1 or kind not in "iufO" or values.dtype.itemsize > 8:
        values = objects(values.tolist()).values
    return Column(values, missing if missing is not None and missing.any() else None, **extras)


def _as_pandas(zone: Any, value: Any) -> Any:
    import pandas

    if isinstance(value, np.timedelta64):
        return pandas.Timedelta(value)
    moment = pandas.Timestamp(value)
    return moment if zone is None else moment.tz_localize(UTC).tz_convert(zone)


def _as_python(zone: tzinfo | None, value: Any) -> Any:
    """Python's own type if it can hold the value, else NumPy's or, with a zone, pandas'."""
    plain = value.item()
    if isinstance(plain, int):  # nanoseconds, or a year that datetime lacks
        plain = value.astype(f"{value.dtype.kind}8[us]")
        if plain != value or isinstance(plain.item(), int):
            return value if zone is None else _as_pandas(zone, value)
        plain = plain.item()
    if zone is None or plain is None:
        return plain
    try:
        return plain.replace(tzinfo=UTC).astimezone(zone)
    except OverflowError:  # the last hours of the year 9999, east of Greenwich
        return plain.replace(tzinfo=UTC)


def _from_pandas(column: Any) -> Column:
    pandas, dtype = sys.modules["pandas"], column.dtype
    if str(dtype).startswith(("datetime64", "timestamp")):
        index = pandas.DatetimeIndex(column)
        as_given = partial(_as_pandas, index.tz)
        values = (index if index.tz is None else index.tz_convert(None)).to_numpy()
        return _from_array(values, zoned=index.tz is not None, as_given=as_given)
    if dtype.kind == "m":
        values = pandas.TimedeltaIndex(column).to_numpy()
        return _from_array(values, as_given=partial(_as_pandas, None))
    if isinstance(column, pandas.MultiIndex):
        return objects(column)
    missing = np.asarray(column.isna())  # to pandas, NaN is a null too
    if dtype.kind in "iuf":
        plain = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
        return _from_array(column.fillna(0).to_numpy(plain), missing)
    return _from_array(objects(column.tolist()).values, missing)


def dated(values: NDArray[Any], zone_name: str | None, name: str) -> Column:
    """datetime64 values that come back as Python's datetimes. With a zone, they are in UTC."""
    zone: tzinfo | None = None
    if zone_name is not None:
        offset = zone_name.startswith(("+", "-"))
        zone = datetime.strptime(zone_name, "%z").tzinfo if offset else ZoneInfo(zone_name)
    column = _from_array(values, zoned=zone is not None, as_given=partial(_as_python, zone))
    if zone is not None and (values > values.astype("M8[us]")).any():
        try:
            import pandas  # noqa: F401
        except ImportError:
            raise InputError(
                f"{name} has nanoseconds and a zone, which only a pandas Timestamp can hold; "
                "install pandas, or cast the column to microseconds"
            ) from None
    return column


def _from_polars(column: Any, name: str) -> Column:
    dtype = column.dtype
    if str(dtype).startswith(("Date", "Duration")):
        return dated(column.to_numpy(), getattr(dtype, "time_zone", None), name)
    if (dtype.is_integer() or dtype.is_float()) and "128" not in str(dtype):
        return _from_array(column.fill_null(0).to_numpy(), column.is_null().to_numpy())
    return objects(column.to_list())


def _from_arrow(column: Any, name: str) -> Column:
    types, dtype = sys.modules["pyarrow"].types, column.type
    if types.is_timestamp(dtype) or types.is_date(dtype) or types.is_duration(dtype):
        return dated(np.asarray(column), getattr(dtype, "tz", None), name)
    if types.is_integer(dtype) or types.is_floating(dtype):
        filled = column.fill_null(0) if column.null_count else column
        return _from_array(np.asarray(filled), np.asarray(column.is_null()))
    return objects(column.to_pylist())


def check_is_column(column: Any, name: str) -> None:
    one_value = isinstance(column, str | bytes | timedelta) or getattr(column, "ndim", 1) == 0
    if one_value or not (hasattr(column, "__iter__") or hasattr(column, "column_names")):
        raise InputTypeError(f"{name} must hold one entry for each point, not {show(column)}")


def read_column(column: Any, name: str) -> Column:
    """By position, whatever index pandas gave it. No library is imported to find out."""
    if isinstance(column, Column):
        return column
    check_is_column(column, name)
    if hasattr(column, "column_names") or hasattr(column, "columns"):
        return _from_array(np.asarray(column))
    if hasattr(column, "isna"):
        return _from_pandas(column)
    if hasattr(column, "to_pylist"):
        return _from_arrow(column, name)
    if hasattr(column, "null_count"):
        return _from_polars(column, name)
    if hasattr(column, "mask"):
        return _from_array(np.ma.getdata(column), np.ma.getmaskarray(column))
    if hasattr(column, "to_numpy"):
        column = column.to_numpy()
    return _from_array(column) if isinstance(column, np.ndarray) else objects(column)
