"""The file of `kcenter run --save`: a snapshot, and how far the input had been read."""

import hashlib
from dataclasses import asdict, dataclass
from typing import Any

from kcenter_lifetimes.files import Row
from kcenter_lifetimes.storage import envelope, snapshots
from kcenter_lifetimes.storage.values import from_json, to_json

KIND, VERSION = "checkpoint", 1


@dataclass
class Progress:
    offset: int = 0
    """Rows that earlier input files gave."""
    rows: int = 0
    """Rows taken from the latest input."""
    first_digest: str = ""
    digest: str = ""
    """Of the first and of all those rows, to recognise the same input when it comes again."""
    origin: Any = None
    time: Any = None
    """The first and the latest arrival time."""
    answered: Any = None
    """The latest query time, or None if a row has arrived since."""
    window: int | None = None

    @property
    def arrivals(self) -> int:
        return self.offset + self.rows

    @property
    def reached(self) -> Any:
        """The latest time of an arrival or a query, or None."""
        return self.time if self.answered is None else self.answered


def chained(digest: str, row: Row) -> str:
    content = [digest, row.location, str(row.t_arr), str(row.t_del), row.id]
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def save(path: str, snapshot: dict[str, Any], progress: Progress) -> None:
    position = {name: to_json(value) for name, value in asdict(progress).items()}
    data = {**envelope.header(KIND, VERSION), "progress": position, "snapshot": snapshot}
    envelope.write_json(path, envelope.sealed(data))


def _labelled(snapshot: dict[str, Any]) -> dict[str, Any]:
    """Pair each bare id with its arrival number."""
    envelope.check_seal(snapshot)
    for point in snapshot["points"]:
        if not isinstance(label := from_json(point[4]), tuple):
            point[4] = to_json((label, point[0]))
    return envelope.sealed(snapshot)


def load(path: str) -> tuple[Any, Progress]:
    """A checkpoint, or a bare snapshot written from Python."""
    data = envelope.read_json(path)
    if (
        isinstance(data, dict)
        and data.get("format") == envelope.header(snapshots.KIND, 1)["format"]
    ):
        envelope.check_header(data, snapshots.KIND, snapshots.VERSION)
        with envelope.damage_reported(snapshots.KIND):
            time = from_json(data["time"])
            return _labelled(data), Progress(
                data["arrivals"], origin=time, time=time, answered=time
            )
    envelope.check_header(data, KIND, VERSION)
    with envelope.damage_reported(KIND):
        envelope.check_seal(data)
        position = {name: from_json(value) for name, value in data["progress"].items()}
        return _labelled(data["snapshot"]), Progress(**position)
