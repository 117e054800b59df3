"""The result of a check, for people, for programs and for CI."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from kcenter_lifetimes.display.text import counted, printable
from kcenter_lifetimes.oracle.judging.judge import Demands
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.storage import envelope

KIND, VERSION = "report", 1


@dataclass
class Report:
    """True only for a pass, so `assert check(...)` works."""

    candidate: str
    algorithm: str
    demands: Demands
    seed: int | None
    seconds: float = 0
    tally: Counter[str] = field(default_factory=Counter)
    vectors: list[str] = field(default_factory=list)
    families: Counter[str] = field(default_factory=Counter)
    metrics: Counter[str] = field(default_factory=Counter)
    """The three above hold what was run to its end and passed."""
    skipped: Counter[str] = field(default_factory=Counter)
    """Streams that it answered "unsupported" to, by metric."""
    vectors_unfinished: bool = False
    counterexample: Counterexample | None = None
    saved_as: Path | None = None

    @property
    def doubts(self) -> list[str]:
        """Why this is no pass, although nothing failed."""
        levels, tally = self.demands.levels, self.tally
        if not self.metrics:
            return ["no stream was run to its end"]
        reasons = {
            "time ran out before the curated vectors were through": self.vectors_unfinished,
            f"the exact solver left {tally['undecided']} queries undecided": tally["undecided"],
            "it does not report its state": "state" in levels and not tally["states"],
            'it reports no "distance_calls"': "cost" in levels and not tally["counts"],
        }
        return [reason for reason, applies in reasons.items() if applies]

    @property
    def verdict(self) -> str:
        return "fail" if self.counterexample else "inconclusive" if self.doubts else "pass"

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def __repr__(self) -> str:
        return str(self)

    def _coverage(self) -> list[str]:
        def listed(counts: Counter[str]) -> str:
            return ", ".join(f"{name} ({count})" for name, count in sorted(counts.items()))

        tally = self.tally
        judged = [counted(tally["points"], "point"), counted(tally["queries"], "query", "queries")]
        judged += [counted(tally[f"{n}s"], n) for n in ("state", "count") if tally[f"{n}s"]]
        streams = counted(self.families.total(), "generated stream")
        facts = {
            "Ran": f"{counted(len(self.vectors), 'curated vector')} and {streams}, with seed "
            f"{self.seed}, in {self.seconds:.1f} s" * (self.seed is not None),
            "Judged": ", ".join(judged),
            "Families": listed(self.families),
            "Metrics": listed(self.metrics),
            "Skipped": self.skipped and f"{listed(self.skipped)}, which it calls unsupported",
            "No state": tally["state refused"] and counted(tally["state refused"], "stream"),
        }
        return [f"{name:<10} {text}" for name, text in facts.items() if text]

    def __str__(self) -> str:
        ratio = self.demands.ratio or f"{2 if self.algorithm == 'two' else 6}+ε"
        what = (
            f"{printable(self.candidate)}, at level {'+'.join(self.demands.levels)}, ratio {ratio}"
        )
        if self.counterexample is None:
            doubts = [f"Doubt      {reason}" for reason in self.doubts]
            return "\n".join([f"{self.verdict.upper()}: {what}", *doubts, *self._coverage()])
        found = self.counterexample
        origin = f"Found by {printable(found.case.name)}. The stream:"
        lines = [f"FAIL ({found.finding.kind}): {what}", "", f"{origin} {found}"]
        if self.saved_as:
            path = printable(self.saved_as)
            lines += ["", f"Saved. The reference, step by step:  kcenter replay {path}"]
            lines += [f"After a fix:                         kcenter replay {path} -- COMMAND"]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        return {
            **envelope.header(KIND, VERSION),
            "verdict": self.verdict,
            "candidate": self.candidate,
            "algorithm": self.algorithm,
            "levels": list(self.demands.levels),
            "ratio": self.demands.ratio,
            "seed": self.seed,
            "seconds": round(self.seconds, 3),
            "judged": dict(+self.tally),
            "vectors": self.vectors,
            "families": dict(self.families),
            "metrics": dict(self.metrics),
            "skipped": dict(self.skipped),
            "doubts": [] if self.counterexample else self.doubts,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "saved_as": self.saved_as and str(self.saved_as),
        }

    def to_junit(self) -> bytes:
        """An inconclusive run has an error, so that CI does not show it as green."""
        results = [(name, "", "") for name in [*self.vectors, *sorted(self.families)]]
        results += [(f"metric {name}", "skipped", "unsupported") for name in sorted(self.skipped)]
        if found := self.counterexample:
            results.append((found.case.name, "failure", found.finding.problem))
        elif self.doubts:
            results.append(("verdict", "error", f"inconclusive: {'; '.join(self.doubts)}"))
        tags = Counter(tag for _, tag, _ in results)
        totals = {"tests": len(results), "failures": tags["failure"], "errors": tags["error"]}
        totals["skipped"] = tags["skipped"]
        attributes = {name: str(count) for name, count in totals.items()}
        suite = ElementTree.Element(
            "testsuite", attributes, name="kcenter check", time=f"{self.seconds:.3f}"
        )
        for name, tag, message in results:
            test = ElementTree.SubElement(
                suite, "testcase", classname=f"kcenter.{self.algorithm}", name=printable(name)
            )
            if tag:
                detail = ElementTree.SubElement(test, tag, message=printable(message))
                detail.text = None if tag == "skipped" else str(self)
        xml: bytes = ElementTree.tostring(suite, "utf-8", xml_declaration=True)
        return xml
