"""What a user can say about a file. Each field is the flag of the same name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

Notify: TypeAlias = Callable[[str], None]
"""Told of each choice that the reader made and the user might not expect."""
OnProgress: TypeAlias = Callable[[int, int | None], None]
"""Told how many bytes of the input have been read, and of how many if that is known."""


def ignore_note(note: str) -> None:
    pass


@dataclass(frozen=True)
class ReadOptions:
    """What you know about a file. Each field is the flag of the same name, and None is "infer it".

    Attributes:
        t_arr: The column of arrival times. "day+clock" joins two columns into one time.
        t_del: The column of deletion times, which may be joined in the same way.
        lifetime: The column that says how long each point stays.
        id: The column of labels.
        columns: The columns of coordinates.
        metric: The name of a built-in metric.
        ttl: One lifetime for all points, such as "90" or "2h", in place of deletion times.
        window: How many of the latest points are active, in place of deletion times.
        unit: What bare lengths of time count, such as "s" or "h".
        timezone: The zone of times that name none, such as "Europe/Rome".
        date_order: "dmy", "mdy" or "ymd".
        decimal: The decimal mark, "." or ",".
        delimiter: What stands between the cells of a line.
        encoding: That of the text, such as "latin-1".
        time_unit: What numeric times count, such as "s" or "ms".
        strict: Stop at a row that would be left out.
        skip_bad_rows: Leave out a row that would stop the reading.
        table: A sheet of a workbook, a file in an archive, or a list in a JSON document.
        every: The step between queries. Giving one makes dates of times such as 20240131.
        latest: Whether a row replaces the earlier ones with its id. Rows then need no end.
    """

    t_arr: str | None = None
    t_del: str | None = None
    lifetime: str | None = None
    id: str | None = None
    columns: Sequence[str] | None = None
    metric: str | None = None
    ttl: str | None = None
    window: int | None = None
    unit: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    time_unit: str | None = None
    strict: bool = False
    skip_bad_rows: bool = False
    table: str | None = None
    every: str | None = None
    latest: bool = False

    @property
    def sets_lifetimes(self) -> bool:
        """Whether `ttl` or `window` takes the place of the file's deletion times."""
        return self.ttl is not None or self.window is not None
