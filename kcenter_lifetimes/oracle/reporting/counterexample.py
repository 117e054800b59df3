"""A failing case: as a versioned file, and in plain words."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from kcenter_lifetimes.display.text import counted, printable, table
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import Demands
from kcenter_lifetimes.storage import envelope

KIND, VERSION = "counterexample", 1
STEPS_SHOWN = 30
STDERR_LINES_SHOWN = 15


@dataclass(frozen=True)
class Counterexample:
    case: Case
    demands: Demands
    finding: Finding
    hints: tuple[str, ...] = ()
    before: Case | None = None
    """A stream that must run first, in the same process, for the failure to show."""

    def to_json(self) -> dict[str, Any]:
        return {
            **envelope.header(KIND, VERSION),
            "levels": list(self.demands.levels),
            "ratio": self.demands.ratio,
            "finding": asdict(self.finding),
            "hints": list(self.hints),
            "before": self.before and self.before.to_json(),
            "case": self.case.to_json(),
        }

    def save(self, folder: str | Path) -> Path:
        """The name comes from the content, so one failure never overwrites another."""
        digest = hashlib.sha256(json.dumps(self.case.to_json()).encode()).hexdigest()[:8]
        Path(folder).mkdir(parents=True, exist_ok=True)
        path = Path(folder) / f"counterexample-{self.finding.kind}-{digest}.json"
        envelope.write_json(path, self.to_json(), indent=1)
        return path

    @classmethod
    def load(cls, path: str | Path) -> "Counterexample":
        data = envelope.read_json(path)
        envelope.check_header(data, KIND, VERSION)
        with envelope.damage_reported(KIND):
            return cls(
                Case.from_json(data["case"]),
                Demands.of(data["levels"], data["ratio"]),
                Finding(**data["finding"]),
                tuple(data["hints"]),
                data["before"] and Case.from_json(data["before"]),
            )

    def __str__(self) -> str:
        f = self.finding
        facts = [
            ("Where", f"step {f.step + 1}" if f.step >= 0 else "init"),
            ("Came back", f.reply),
            ("Wrong", f.problem),
            ("Due", f.due),
            ("Concerns", f.concerns),
            *(("Likely", hint) for hint in dict.fromkeys((f.mistake, *self.hints))),
        ]
        lines = [describe(self.case), "", *(f"{n:<10} {printable(t)}" for n, t in facts if t)]
        if f.stderr.strip():
            tail = f.stderr.strip().split("\n")[-STDERR_LINES_SHOWN:]
            lines += ["", "The end of its standard error:", *(f"  | {printable(t)}" for t in tail)]
        return "\n".join(lines)


def heading(case: Case) -> str:
    return (
        f"{counted(len(case.points), 'point')}; algorithm {case.algorithm}, k={case.k}, "
        f"eps={case.eps:g}, d_min={case.d_min:g}, d_max={case.d_max:g}, metric {case.metric_name}"
    )


def describe(case: Case) -> str:
    rows: list[list[object]] = []
    for number, step in enumerate(case.steps, 1):
        if isinstance(step, Query):
            rows.append([number, "query", step.t, "", "", ""])
        else:
            place = json.dumps(step.location)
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
