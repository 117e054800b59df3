"""The result of a check, for people, for programs and for CI."""

import textwrap
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias
from xml.etree import ElementTree

from kcenter_lifetimes.display.text import counted, printable
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.traits import COSTLY, METRICS
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.scaling import Measurement
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.coverage import Coverage, features
from kcenter_lifetimes.storage import envelope

KIND, VERSION = "report", 1
WIDTH = 120

Outcome: TypeAlias = Literal["passed", "failed", "unsupported", "cut short", "too slow", "left out"]


def _labelled(name: str, text: str) -> str:
    lead = f"{name:<10} "
    return textwrap.fill(
        text, WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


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
    """These two are the first of `counterexamples` and of `saved`."""
    coverage: Coverage = field(default_factory=Coverage)
    scaling: list[Measurement] = field(default_factory=list)
    other_doubts: list[str] = field(default_factory=list)
    later_failures: list[Counterexample] = field(default_factory=list)
    saved: list[Path] = field(default_factory=list)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the newer fields."""
        self.__dict__.update(vars(Report("", "", state["demands"], None)), **state)
        self.saved = self.saved or ([self.saved_as] if self.saved_as else [])

    @property
    def counterexamples(self) -> list[Counterexample]:
        """Each distinct failure. There is more than one only with `keep_going`."""
        return [self.counterexample, *self.later_failures] if self.counterexample else []

    def add_failure(self, found: Counterexample) -> None:
        if self.counterexample:
            self.later_failures.append(found)
        else:
            self.counterexample = found

    def save(self, folder: str | Path) -> None:
        for found in self.counterexamples:
            self.saved.append(found.save(folder))
            self.saved_as = self.saved[0]

    def record(self, case: Case, finding: Finding | None, tally: Counter[str]) -> Outcome:
        """Take in what `run_case` gave."""
        costly = case.traits & COSTLY
        if tally["undecided"] and costly and not case.own and self.seed is not None:
            # A stream too hard for our own solver is not judged, and casts no doubt on the rest.
            tally = tally - Counter(undecided=tally["undecided"]) + Counter(["cut short"])
        self.tally.update(tally)
        if finding:
            return "failed"
        if tally["unsupported"]:
            self.skipped[case.metric_name] += 1
            self.coverage.declined[features(case)] += 1
            return "unsupported"
        if tally["too slow"]:
            self.coverage.too_slow |= costly
            return "too slow"
        if tally["cut short"]:
            return "cut short"
        self.metrics[case.metric_name] += 1
        self.coverage.add(case, tally["choices"])
        return "passed"

    @property
    def doubts(self) -> list[str]:
        """Why this is no pass, although nothing failed."""
        levels, tally = self.demands.levels, self.tally
        if not self.metrics:
            why = ": it declined all that it was offered" * bool(
                self.skipped and not tally["points"]
            )
            return [f"no stream was run to its end{why}", *self.other_doubts]
        unmeasured = self.scaling and all(m.missing for m in self.scaling)
        reasons = {
            "time ran out before the curated vectors were through": self.vectors_unfinished,
            f"the exact solver left {tally['undecided']} queries undecided": tally["undecided"],
            "it does not report its state": "state" in levels and not tally["states"],
            'it reports no "distance_calls"': "cost" in levels and not tally["counts"],
            "its scaling could not be measured": unmeasured,
        }
        return [reason for reason, applies in reasons.items() if applies] + self.other_doubts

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
        judged += [counted(tally[f"{n}s"], n) for n in ("state", "count", "run") if tally[f"{n}s"]]
        streams = counted(self.families.total(), "generated stream")
        coverage, declined = self.coverage, self.skipped.total()
        skipped = f"{counted(declined, 'stream')}, which it calls unsupported"
        if odd := coverage.declined_without_cause:
            skipped += f"; {odd:,} of them have only traits that it served in others"
        facts = [
            ("Ran", f"{counted(len(self.vectors), 'curated vector')} and {streams}, with seed "
             f"{self.seed}, in {self.seconds:.1f} s" * (self.seed is not None)),
            ("Judged", ", ".join(judged)),
            ("Ranges", coverage.ranges_text()),
            ("Traits", ", ".join(coverage.traits)),
            ("Metrics", listed(self.metrics)),
            ("Families", listed(self.families)),
            *(("Not judged", f"{', '.join(names)} ({reason})")
              for reason, names in coverage.not_judged().items() if coverage.streams),
            ("Skipped", skipped * bool(declined)),
            ("Too slow", f"it ran out of time or memory on {counted(tally['too slow'], 'stream')}"
             * bool(tally["too slow"])),
            ("No state", counted(tally["state refused"], "stream") * bool(tally["state refused"])),
            ("Counts", 'every "distance_calls" was 0, which is taken on trust; --scaling measures'
             * (coverage.streams > 0 and tally["counts"] > 0 == tally["counts above 0"])),
            *(("Scaling", str(measurement)) for measurement in self.scaling),
        ]  # fmt: skip
        return [_labelled(name, text) for name, text in facts if text]

    def _failure_text(self, number: int, what: str) -> str:
        found = self.counterexamples[number]
        origin = f"Found by {printable(found.case.name)}. The stream:"
        lines = [f"FAIL ({found.finding.kind}): {what}", "", f"{origin} {found}"]
        if saved := self.saved_as if number == 0 else self.saved[number:] and self.saved[number]:
            path = printable(saved)
            lines += ["", f"Saved. The reference, step by step:  kcenter replay {path}"]
            lines += [f"After a fix:                         kcenter replay {path} -- COMMAND"]
        return "\n".join(lines)

    def __str__(self) -> str:
        ratio = self.demands.ratio or f"{2 if self.algorithm == 'two' else 6}+ε"
        what = (
            f"{printable(self.candidate)}, at level {'+'.join(self.demands.levels)}, ratio {ratio}"
        )
        if self.counterexample is None:
            doubts = [_labelled("Doubt", printable(reason)) for reason in self.doubts]
            return "\n".join([f"{self.verdict.upper()}: {what}", *doubts, *self._coverage()])
        texts = [self._failure_text(i, what) for i in range(len(self.counterexamples))]
        texts += [f"{len(texts)} distinct failures."] * (len(texts) > 1)
        return f"\n\n{'-' * 40}\n\n".join(texts)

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
            **self.coverage.to_json(),
            "scaling": [asdict(measurement) for measurement in self.scaling],
            "counterexamples": [found.to_json() for found in self.counterexamples],
            "saved": [str(path) for path in self.saved],
        }

    def to_junit(self) -> bytes:
        """An inconclusive run has an error, so that CI does not show it as green."""
        results = [(name, "", "") for name in [*self.vectors, *sorted(self.families)]]
        missed = self.coverage.not_judged().items() if self and self.coverage.streams else ()
        results += [
            (f"{'metric' if name in METRICS else 'trait'} {name}", "skipped", reason)
            for reason, names in missed
            for name in names
        ]
        results += [(f.case.name, "failure", f.finding.problem) for f in self.counterexamples]
        if self.verdict == "inconclusive":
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
