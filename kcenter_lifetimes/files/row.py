"""One row of a stream."""

from datetime import datetime
from typing import NamedTuple


class Row(NamedTuple):
    """One point of a file. What the file does not say is None.

    Attributes:
        line: Where it stands in the file, as messages name it.
        position: Its number among the file's rows, from 0. Rows that are left out count too.
        location: The coordinates, or the number of a graph's node.
        t_arr: When it arrives.
        t_del: When it expires.
        id: Its label.
    """

    line: int
    position: int
    location: tuple[float, ...] | int
    t_arr: float | datetime | None
    t_del: float | datetime | None
    id: str | float | None
