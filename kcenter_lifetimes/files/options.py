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

    `t_arr`, `t_del`, `lifetime`, `id` and `columns` name columns; "day+clock" joins two into one
    time. `ttl` (such as "90" or "2h") and `window` take the place of deletion times. `unit` is that
    of bare lengths of time, and `time_unit` that of numeric times. `date_order` is "dmy", "mdy" or
    "ymd", and `decimal` is "." or ",". `table` is a sheet, or a file in an archive. `strict` stops
    at rows that would be left out, and `skip_bad_rows` leaves out those that would stop the run.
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
    """The step between queries. Giving one makes dates of times such as 20240131."""
    latest: bool = False
    """Whether a row replaces the earlier ones with its id. Rows then need no end."""

    @property
    def sets_lifetimes(self) -> bool:
        return self.ttl is not None or self.window is not None
