"""How far a run has come. A checkpoint keeps all of this beside the algorithm's snapshot."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from kcenter_lifetimes.running.listener import Label

Roster: TypeAlias = dict[str, tuple[Label, float]]
"""For each id, as text: its latest point, and when that expires."""
Cluster: TypeAlias = tuple[int, Any, Any, Any, Label]
"""Its number, and its center's location, arrival, deletion and label."""


@dataclass
class Input:
    """What was taken from one input, so that it is known when it comes again."""

    offset: int = 0
    """The number of its first row: earlier inputs have those before."""
    rows: int = 0
    """How many were taken."""
    extent: int = 0
    """How many row numbers it has used, those of rows left out among them."""
    last_position: int | None = None
    digest: str = ""
    """Of all the rows taken."""
    head: list[str] = field(default_factory=list)
    tail: list[str] = field(default_factory=list)
    """Fingerprints of the first and the last few."""
    earlier_starts: list[list[str]] = field(default_factory=list)
    """How some of the inputs before it began."""
    first_digest: str = ""
    """Only from a version 1 checkpoint, whose digest is a chain that starts with this."""


@dataclass
class Log:
    """What the answers given so far mean for the next ones."""

    centers: list[Label] | None = field(default_factory=list)
    """Of the latest answer. None if an old checkpoint does not say."""
    centers_before: list[Label] = field(default_factory=list)
    clusters: list[Cluster] = field(default_factory=list)
    """Of the latest refined answer, which --steady goes on from."""
    clusters_before: list[Cluster] = field(default_factory=list)
    latest_shown: bool = False
    ahead: list[Any] = field(default_factory=list)
    """Times past the last arrival that were answered. More rows would outdate those answers."""
    outdated: list[Any] = field(default_factory=list)
    """Times that must be answered again."""
    overtaken: bool = False
    """Whether the run may have gone on after it saved this, and given later answers."""
    unwritten: list[str] = field(default_factory=list)
    """Lines of --json that are made and not yet out."""


@dataclass
class Progress:
    input: Input = field(default_factory=Input)
    """The latest input that gave a row."""
    arrivals: int = 0
    origin: Any = None
    time: Any = None
    """The first and the latest arrival time."""
    answered: Any = None
    """The latest query time, or None if a row has arrived since."""
    window: int | None = None
    following: tuple[str, int] | None = None
    """The fingerprint and the number of a row that was read and is next to be taken."""
    axes: list[str] = field(default_factory=list)
    """The names of the latest input's coordinates. Empty if an old checkpoint does not say."""
    roster: Roster | None = None
    """None unless the run is under --latest and removes points."""
    id_column: str | None = None
    """Of the latest input. Under --latest, the next one is read with the same."""
    log: Log = field(default_factory=Log)

    @property
    def reached(self) -> Any:
        """The latest time of an arrival or a query, or None."""
        return self.time if self.answered is None else self.answered

    def reopen(self) -> None:
        """Take the latest answer back, so that its time is answered again."""
        log = self.log
        if log.latest_shown:
            log.outdated = sorted({*log.outdated, self.answered})
        self.time, self.answered = self.answered, None
        log.centers, log.clusters = log.centers_before, log.clusters_before

    def is_behind(self, t: Any) -> bool:
        """Whether it is too late to query at t."""
        if self.answered is not None:
            return bool(t <= self.answered)
        return self.time is not None and bool(t < self.time)
