"""A failing case: as a versioned file, and in plain words."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.traits import TRAITS
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import Answer
from kcenter_lifetimes.oracle.reporting.description import describe, heading, place_text
from kcenter_lifetimes.storage import envelope

__all__ = ["Counterexample", "describe", "heading", "place_text"]

KIND, VERSION = "counterexample", 2
STDERR_LINES_SHOWN = 15


@dataclass(frozen=True)
class Counterexample:
    case: Case
    demands: Demands
    finding: Finding
    hints: tuple[str, ...] = ()
    before: Case | None = None
    """A stream that must run first, in the same process, for the failure to show."""
    candidate: str = ""
    departure: str = ""
    """Where its state first differs from the reference's."""
    failed: tuple[int, int] | None = None
    """For a failure that comes only at times: in how many runs, and of how many."""
    threshold: str = ""
    """For a large stream, the size at which it starts to fail, in words."""
    answers: tuple[Answer, ...] = ()
    """The program's last answers, up to the failure."""

    @property
    def _version(self) -> int:
        """1 wherever the first release would replay the file rightly."""
        case, demands = self.case, self.demands
        newer = (
            demands.deletes,
            demands.batch,
            case.own,
            self.failed,
            self.finding.kind == "scaling",
        )
        return VERSION if any(newer) or "negative-times" in case.traits else 1

    def to_json(self) -> dict[str, Any]:
        optional = {
            "candidate": self.candidate,
            "deletes": self.demands.deletes,
            "batch": self.demands.batch,
            "failed": self.failed and list(self.failed),
            "departure": self.departure,
            "threshold": self.threshold,
            "answers": [[position, list(centers)] for position, centers in self.answers],
        }
        return {
            **envelope.header(KIND, self._version),
            "levels": list(self.demands.levels),
            "ratio": self.demands.ratio,
            **{name: value for name, value in optional.items() if value},
            "finding": asdict(self.finding),
            "hints": list(self.hints),
            "before": self.before and self.before.to_json(),
            "case": self.case.to_json(),
        }

    def save(self, folder: str | Path) -> Path:
        """The name comes from the program, the stream and the fault, so none overwrites another."""
        identity = [self.candidate, self.case.to_json(), self.finding.problem, repr(self.demands)]
        digest = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:8]
        Path(folder).mkdir(parents=True, exist_ok=True)
        path = Path(folder) / f"counterexample-{self.finding.kind}-{digest}.json"
        envelope.write_json(path, self.to_json(), indent=None if "long" in self.case.traits else 1)
        return path

    @classmethod
    def load(cls, path: str | Path) -> "Counterexample":
        data = envelope.read_json(path)
        envelope.check_header(data, KIND, VERSION)
        with envelope.damage_reported(KIND):
            failed, runs = map(int, data.get("failed", (0, 0)))
            return cls(
                Case.from_json(data["case"]),
                Demands.of(data["levels"], data["ratio"], data.get("deletes"), data.get("batch")),
                Finding(**data["finding"]),
                tuple(data["hints"]),
                data["before"] and Case.from_json(data["before"]),
                str(data.get("candidate", "")),
                str(data.get("departure", "")),
                (failed, runs) if runs else None,
                str(data.get("threshold", "")),
                tuple((int(at), tuple(centers)) for at, centers in data.get("answers", ())),
            )

    def __str__(self) -> str:
        f = self.finding
        facts = [
            ("Where", f"step {f.step + 1}" if f.step >= 0 else "init"),
            ("Came back", f.reply),
            ("Wrong", f.problem),
            ("Due", f.due),
            ("Threshold", self.threshold),
            ("Concerns", f.concerns),
            ("Traits", ", ".join(name for name in TRAITS if name in self.case.traits)),
            (
                "Random",
                "it failed {} of {} runs of this stream".format(*self.failed)
                if self.failed
                else "",
            ),
            *(("Likely", hint) for hint in dict.fromkeys((f.mistake, *self.hints))),
        ]
        lines = [describe(self.case), "", *(f"{n:<10} {printable(t)}" for n, t in facts if t)]
        if self.departure:
            lines += ["", printable(self.departure, keep="\n")]
        if f.stderr.strip():
            tail = f.stderr.strip().split("\n")[-STDERR_LINES_SHOWN:]
            lines += ["", "The end of its standard error:", *(f"  | {printable(t)}" for t in tail)]
        return "\n".join(lines)
