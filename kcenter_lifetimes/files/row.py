"""One row of a stream."""

from datetime import datetime
from typing import NamedTuple


class Row(NamedTuple):
    """One point of a file. What the file does not say is None."""

    line: int
    position: int
    """Among the file's rows, from 0. Rows that are left out count too."""
    location: tuple[float, ...] | int
    """The coordinates, or the number of a graph's node."""
    t_arr: float | datetime | None
    t_del: float | datetime | None
    id: str | float | None
