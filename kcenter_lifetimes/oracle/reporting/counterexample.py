"""A failing case: as a versioned file, and in plain words."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from kcenter_lifetimes.display.text import counted, printable, table
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.cases.traits import TRAITS
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.storage import envelope

KIND, VERSION = "counterexample", 2
STEPS_SHOWN = 30
AXES_SHOWN = 8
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
        envelope.write_json(path, self.to_json(), indent=1)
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
            )

    def __str__(self) -> str:
        f = self.finding
        facts = [
            ("Where", f"step {f.step + 1}" if f.step >= 0 else "init"),
            ("Came back", f.reply),
            ("Wrong", f.problem),
            ("Due", f.due),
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


def heading(case: Case) -> str:
    return (
        f"{counted(len(case.points), 'point')}; algorithm {case.algorithm}, k={case.k}, "
        f"eps={case.eps:g}, d_min={case.d_min:g}, d_max={case.d_max:g}, metric {case.metric_name}"
    )


def place_text(x: Any) -> str:
    """Of many coordinates, those that are not 0, or else those at the ends."""
    if not isinstance(x, tuple) or len(x) <= AXES_SHOWN:
        return json.dumps(x)
    others = [f"x[{i}]={value}" for i, value in enumerate(x) if value]
    if len(others) > AXES_SHOWN:
        return f"[{x[0]}, {x[1]}, ..., {x[-1]}] ({len(x)} axes)"
    return ", ".join([*others, f"0 on {len(x) - len(others)} axes"])


def describe(case: Case) -> str:
    rows: list[list[object]] = []
    for number, step in enumerate(case.steps, 1):
        if isinstance(step, Query):
            rows.append([number, "query", step.t, "", "", ""])
        else:
            place = place_text(step.location)
            rows.append([number, "update", step.t_arr, step.id, place, step.t_del])
    if len(rows) > STEPS_SHOWN:
        rows[STEPS_SHOWN // 2 : -STEPS_SHOWN // 2] = [["...", *[""] * 5]]
    parts = [heading(case)]
    if rows:
        parts.append(table(["step", "op", "time", "id", "x", "t_del"], rows))
    if isinstance(case.metric, MatrixMetric) and 0 < len(case.metric.rows) <= 12:
        matrix = [[i, *row] for i, row in enumerate(case.metric.rows)]
        parts.append(table(["distance", *range(len(matrix))], matrix))
    return "\n\n".join(parts)
