"""The file of `kcenter run --save`: a snapshot, and how far the run had come."""

from dataclasses import dataclass, fields
from typing import Any

from kcenter_lifetimes.running.checkpoints.records import Input, Log, Progress
from kcenter_lifetimes.storage import envelope, snapshots
from kcenter_lifetimes.storage.values import from_json, to_json

KIND, VERSION = "checkpoint", 3


@dataclass
class Checkpoint:
    snapshot: dict[str, Any]
    """Its points have the user's ids, so that `restore` can open it in Python."""
    rows: list[int]
    """The row number of each of its points. Older files have only the arrival numbers to offer."""
    progress: Progress

    def arrival_numbers(self) -> list[int]:
        return [point[0] for point in self.snapshot["points"]]

    def labelled_snapshot(self) -> dict[str, Any]:
        """With ids as a run has them: each paired with its row number."""
        pairs = zip(self.snapshot["points"], self.rows, strict=True)
        return _with_ids(self.snapshot, [to_json((from_json(p[-1]), row)) for p, row in pairs])


def _with_ids(snapshot: dict[str, Any], ids: list[Any]) -> dict[str, Any]:
    points = [[*point[:-1], label] for point, label in zip(snapshot["points"], ids, strict=True)]
    return envelope.sealed({**snapshot, "points": points})


def _encoded(values: dict[str, Any]) -> dict[str, Any]:
    return {name: to_json(value) for name, value in values.items()}


def _decoded(data: dict[str, Any]) -> dict[str, Any]:
    return {name: from_json(value) for name, value in data.items()}


def save(path: str, labelled_snapshot: dict[str, Any], progress: Progress) -> None:
    labels = [from_json(point[-1]) for point in labelled_snapshot["points"]]
    position = dict(vars(progress))
    record, log = position.pop("input"), position.pop("log")
    data = {
        **envelope.header(KIND, VERSION),
        "progress": _encoded(vars(record) | position),
        "log": _encoded(vars(log)),
        "rows": [row for _, row in labels],
        "snapshot": _with_ids(labelled_snapshot, [to_json(label) for label, _ in labels]),
    }
    envelope.write_json(path, envelope.sealed(data))


def _from_snapshot(snapshot: dict[str, Any], progress: Progress) -> Checkpoint:
    saved = Checkpoint(snapshot, [], progress)
    saved.rows = saved.arrival_numbers()
    return saved


def _from_bare_snapshot(snapshot: dict[str, Any]) -> Checkpoint:
    envelope.check_header(snapshot, snapshots.KIND, snapshots.VERSION)
    with envelope.damage_reported(snapshots.KIND):
        envelope.check_seal(snapshot)
        time, arrivals = from_json(snapshot["time"]), snapshot["arrivals"]
        return _from_snapshot(snapshot, Progress(Input(arrivals), arrivals, time, time, time))


def load(path: str) -> Checkpoint:
    """A checkpoint, or a bare snapshot written from Python."""
    data = envelope.read_json(path)
    bare = envelope.header(snapshots.KIND, snapshots.VERSION)["format"]
    if isinstance(data, dict) and data.get("format") == bare:
        return _from_bare_snapshot(data)
    envelope.check_header(data, KIND, VERSION)
    with envelope.damage_reported(KIND):
        envelope.check_seal(data)
        position = _decoded(data["progress"])
        record = Input(
            **{f.name: position.pop(f.name) for f in fields(Input) if f.name in position}
        )
        if data["version"] == 1:
            record.extent = record.rows
            log = Log(centers=None, latest_shown=True)
            progress = Progress(record, record.offset + record.rows, **position, log=log)
            return _from_snapshot(data["snapshot"], progress)
        progress = Progress(record, **position, log=Log(**_decoded(data["log"])))
        return Checkpoint(data["snapshot"], data["rows"], progress)
