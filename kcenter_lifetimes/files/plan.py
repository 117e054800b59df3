"""Every decision about how a table is read, with its reason."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.values.lengths import PACKED

Parts: TypeAlias = tuple[str, ...]
"""The columns of one time: none, one, a date and a time of day, or a year, a month and so on."""

BY_FLAG = "a flag says so"
LAST_DAY = "1d"
"""As in --t-del end+1d, for an end that names the last day of its row."""


class Axis(NamedTuple):
    """One coordinate: a column, or one element of a column of vectors."""

    column: str
    element: int | None = None

    def __str__(self) -> str:
        return self.column if self.element is None else f"{self.column}[{self.element}]"


class Decision(NamedTuple):
    """One line of a plan, for people to read.

    Attributes:
        role: What was decided, such as "arrival".
        value: The column or the setting that was chosen.
        reason: Why.
        flag: What pins this decision, ready to be typed.
        others: What else would have fitted.
    """

    role: str
    value: str
    reason: str
    flag: str
    others: list[str]


@dataclass
class Plan:
    """How a table is read. It is plain data, which `kcenter inspect` shows.

    Attributes:
        t_arr: The columns of the arrival time. Without any, a row's position is its time.
        t_del: The columns of the deletion time.
        last_day: Whether a row expires a day after the date in `t_del`.
        lifetime: The column of lifetimes.
        id: The column of ids.
        axes: The coordinates.
        widths: The lengths of the vectors that are taken whole.
        metric: The name of the metric.
        degrees: Whether the coordinates are known as latitude and longitude, whatever the metric.
        dated: Whether the times are read as dates, and not as numbers.
        hours: The columns of times of day in which 8 is 08:00, and not 00:08.
        packed: How many digits the times have, if they look like 20240131.
        since_1970: Whether numeric times count from 1970.
        time_unit: What numeric times count, if that is known.
        unit: What bare numbers in the column of lifetimes count.
        timezone: The zone of dates that have none.
        date_order: Such as "dmy". None until a value needs it, which on a pipe may be late.
        decimal: The decimal mark, likewise.
        reasons: By role, as `decisions` names them.
        others: By role, what else would have fitted.
        notes: What the user should know of these decisions.
    """

    t_arr: Parts = ()
    t_del: Parts = ()
    last_day: bool = False
    lifetime: str | None = None
    id: str | None = None
    axes: list[Axis] = field(default_factory=list)
    widths: dict[str, int] = field(default_factory=dict)
    metric: str = "euclidean"
    degrees: bool = False
    dated: bool = False
    hours: list[str] = field(default_factory=list)
    packed: int = 0
    since_1970: bool = False
    time_unit: str | None = None
    unit: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    others: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def place_columns(self) -> list[str]:
        """The columns that hold the coordinates."""
        return list(dict.fromkeys(axis.column for axis in self.axes))

    @property
    def needed(self) -> list[str]:
        """The columns that every row must have."""
        lifetime = [] if self.lifetime is None else [self.lifetime]
        return [*self.t_arr, *self.t_del, *lifetime, *self.place_columns]

    def decisions(self) -> list[Decision]:
        """Each role that is filled, with its reason and the flag that pins it."""
        axes = dict.fromkeys(a.column if a.column in self.widths else str(a) for a in self.axes)
        mark = {".": "point", ",": "comma", None: None}[self.decimal]
        time_unit = PACKED if self.packed and self.dated else self.time_unit
        rows = [
            ("arrival", "--t-arr", self.t_arr, "+"),
            ("deletion", "--t-del", self.t_del + (LAST_DAY,) * self.last_day, "+"),
            ("lifetime", "--lifetime", [self.lifetime], ""),
            ("id", "--id", [self.id], ""),
            ("coordinates", "--columns", list(axes), ","),
            ("metric", "--metric", [self.metric], ""),
            ("times count", "--time-unit", [time_unit], ""),
            ("lifetimes count", "--unit", [self.lifetime and self.unit], ""),
            ("zone", "--timezone", [self.timezone], ""),
            ("order in dates", "--date-order", [self.date_order], ""),
            ("decimal mark", "--decimal", [mark], ""),
        ]
        return [
            Decision(
                role,
                {"+": " + "}.get(between, ", ").join(values),
                self.reasons.get(role, BY_FLAG),
                flag_for(flag, values, between),
                self.others.get(role, []),
            )
            for role, flag, given, between in rows
            if (values := [value for value in given if value is not None])
        ]

    def describe(self) -> str:
        """Which columns are used, in one line."""
        roles = ("arrival", "deletion", "lifetime", "id")
        parts = [f"{d.role}: {d.value}" for d in self.decisions() if d.role in roles]
        axes = [str(axis) for axis in self.axes[:6]] + ["..."] * (len(self.axes) > 6)
        place = "latitude and longitude" if self.metric == "haversine" else "coordinates"
        return "; ".join([*parts, f"{place}: {', '.join(axes)}"])
