"""The result of a check, for people, for programs and for CI."""

import textwrap
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias
from xml.etree import ElementTree

from kcenter_lifetimes.display.text import counted, printable
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.planted import Planted
from kcenter_lifetimes.oracle.cases.traits import COSTLY, METRICS
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.scaling import Measurement
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.coverage import Coverage, features
from kcenter_lifetimes.storage import envelope
from kcenter_lifetimes.types import Json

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
    """What `check` found. It is true only for a pass, so `assert check(...)` works.

    `str(report)` is the text that `kcenter check` prints.

    Attributes:
        candidate: The class's name, or the command.
        algorithm: "two" or "six".
        demands: The levels and the ratio that it was held to.
        seed: Of the generated streams, or `None` for a stream of your own.
        seconds: How long the check took.
        tally: Counts of what was judged, such as "points" and "queries".
        vectors: The names of the fixed streams that passed.
        families: The generated streams that passed, counted by their kind.
        metrics: All streams that passed, counted by their metric.
        skipped: The streams that it declined, counted by their metric.
        vectors_unfinished: Whether time ran out before the streams that must all run were through.
        counterexample: The first failure, or `None`.
        saved_as: The file that holds it, once it is saved.
        coverage: The sizes, ranges and traits that were judged, and those that were not.
        scaling: What `scaling=True` measured.
        other_doubts: Those of `doubts` that the search itself raised.
        later_failures: With `keep_going`, the failures after the first.
        saved: The files of all failures.
        pages: For each of those, the web page that shows it.
    """

    candidate: str
    algorithm: str
    demands: Demands
    seed: int | None
    seconds: float = 0
    tally: Counter[str] = field(default_factory=Counter)
    vectors: list[str] = field(default_factory=list)
    families: Counter[str] = field(default_factory=Counter)
    metrics: Counter[str] = field(default_factory=Counter)
    skipped: Counter[str] = field(default_factory=Counter)
    vectors_unfinished: bool = False
    counterexample: Counterexample | None = None
    saved_as: Path | None = None
    coverage: Coverage = field(default_factory=Coverage)
    scaling: list[Measurement] = field(default_factory=list)
    other_doubts: list[str] = field(default_factory=list)
    later_failures: list[Counterexample] = field(default_factory=list)
    saved: list[Path] = field(default_factory=list)
    pages: list[Path] = field(default_factory=list)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the newer fields."""
        self.__dict__.update(vars(Report("", "", state["demands"], None)), **state)
        self.saved = self.saved or ([self.saved_as] if self.saved_as else [])

    @property
    def counterexamples(self) -> list[Counterexample]:
        """Each distinct failure. There is more than one only with `keep_going`."""
        return [self.counterexample, *self.later_failures] if self.counterexample else []

    def add_failure(self, found: Counterexample) -> None:
        """Add one to `counterexamples`."""
        if self.counterexample:
            self.later_failures.append(found)
        else:
            self.counterexample = found

    def save(self, folder: str | Path) -> None:
        """Write each failure to a file in this folder, for `kcenter replay`."""
        for found in self.counterexamples:
            self.saved.append(found.save(folder))
            self.saved_as = self.saved[0]

    def record(self, case: Case | Planted, finding: Finding | None, tally: Counter[str]) -> Outcome:
        """Count the run of one stream, and say what came of it."""
        stream, screened = case.outline, isinstance(case, Planted)
        costly = stream.traits & COSTLY
        if tally["undecided"] and costly and self.seed is not None:
            # A stream too hard for our own solver is not judged, and casts no doubt on the rest.
            tally = tally - Counter(undecided=tally["undecided"]) + Counter(["cut short"])
        self.tally.update(tally)
        if finding:
            return "failed"
        if tally["unsupported"]:
            self.skipped[stream.metric] += 1
            self.coverage.declined[features(stream)] += 1
            return "unsupported"
        if tally["too slow"]:
            self.coverage.too_slow |= costly
            return "too slow"
        if tally["cut short"]:
            return "cut short"
        self.metrics[stream.metric] += 1
        self.coverage.add(stream, tally["choices"], screened=screened)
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
    def verdict(self) -> Literal["pass", "fail", "inconclusive"]:
        """It is inconclusive if nothing failed, but there are `doubts`."""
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
        levels, limits = self.demands.levels, coverage.limits.stated()
        facts = [
            ("Ran", f"{counted(len(self.vectors), 'curated vector')} and {streams}, with seed "
             f"{self.seed}, in {self.seconds:.1f} s" * (self.seed is not None)),
            ("Judged", ", ".join(judged)),
            ("Reached", coverage.reached_text()),
            ("Of these", f"at level {'+'.join(levels)}: {coverage.reached_text(in_full=True)}"
             * (levels != ("guarantee",) and coverage.reached != coverage.reached_in_full)),
            ("Short of", coverage.short_text() * (self.seed is not None and coverage.streams > 0)),
            ("Limits", ", ".join(f"{name} at most {n:,}" for name, n in limits.items())),
            ("Climbed", "to a ratio of {:.5g}, where {:g} is allowed".format(*coverage.climbed)
             * bool(coverage.climbed[0])),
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
            ("Once only", f"{counted(tally['unrepeated'], 'long stream')} went wrong, but not "
             "again in a new process, one request at a time" * bool(tally["unrepeated"])),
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
        for page in self.pages[number : number + 1]:
            lines += [f"To see it in a browser:              {printable(page)}"]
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

    def to_json(self) -> Json:
        """What `kcenter check --json` prints."""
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
            "pages": [str(path) for path in self.pages],
        }

    def to_junit(self) -> bytes:
        """JUnit XML. An inconclusive run has an error, so that CI does not show it as green."""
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
