"""`check`: a whole check, from its arguments to its report."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.inputs.settings import Algorithm, Settings
from kcenter_lifetimes.oracle.campaign import Campaign
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.cases.own import Source, own_case
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST, left_out
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.page import save_pages
from kcenter_lifetimes.oracle.reporting.coverage import Coverage, features
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import DEFAULT_TIMEOUT, connect
from kcenter_lifetimes.oracle.talking.server import Factory
from kcenter_lifetimes.types import MetricLike


def algorithm_of(implementation: object, given: Algorithm | None) -> Algorithm:
    declared = getattr(implementation, "algorithm", None)
    return Settings(given or ("six" if declared == "six" else "two"), k=1).algorithm


def check(
    implementation: Factory | Sequence[str],
    algorithm: Algorithm | None = None,
    level: str | Iterable[str] = "guarantee",
    *,
    ratio: float | None = None,
    seed: int = 0,
    seconds: float = 20,
    out: str | Path | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    vectors: bool = True,
    without: str | Iterable[str] = (),
    with_: str | Iterable[str] = (),
    deletes: bool = False,
    batch: bool = False,
    keep_going: bool = False,
    scaling: bool = False,
    stream: Source | None = None,
    k: int | None = None,
    eps: float | None = None,
    metric: MetricLike | None = None,
    max_k: int | None = None,
    max_dimensions: int | None = None,
    max_points: int | None = None,
    shrink: bool = True,
) -> Report:
    """Test a k-center program on many streams, as `kcenter check` does.

    Args:
        implementation: A class (see `Factory` and `Implementation`), or a command that speaks the
            protocol, as a list of words.
        algorithm: "two" or "six". By default the class's attribute of that name, or else "two".
        level: "guarantee", "exact", "state", "cost", several of them, or "all".
        ratio: The most that a radius may be, in times the least possible. By default 2+ε or 6+ε.
        seed: Of the generated streams.
        seconds: How hard to look. The check takes under three times this, and more reach further.
        out: A folder in which to save each failure.
        timeout: The seconds allowed for one reply. A class is stopped only on a costly stream.
        vectors: `False` leaves out the fixed streams.
        without: Traits and metrics that no stream may have.
        with_: What is sent only on request: traits, "all" of those, or the metric "angular".
        deletes: Tell it of each point that expires.
        batch: Start a command anew for each stream, and give it all requests at once.
        keep_going: Report each distinct failure, and not only the first.
        scaling: Also measure how its CPU time and memory grow.
        stream: A path, an opened file or Points, in place of the oracle's own streams.
        k: For that stream.
        eps: For that stream; 0.5 by default.
        metric: For that stream.
        max_k: The greatest k that it can take.
        max_dimensions: The most coordinates that a point may have.
        max_points: The most points that may arrive in one stream.
        shrink: `False` reports a failing stream as it was found, which is quicker.

    Raises:
        InputError: An argument is bad, or the command cannot be started.
    """
    algorithm = algorithm_of(implementation, algorithm)
    demands, unwanted = Demands.of(level, ratio, deletes, batch), left_out(without, with_)
    if not 0 <= seconds < math.inf:
        raise InputError(f"seconds must be a finite number, 0 or more, not {seconds}")
    case, limits = None, Limits.of(max_k, max_dimensions, max_points)
    if stream is not None:
        case = own_case(stream, algorithm, k, 0.5 if eps is None else eps, metric)
        if clash := features(case) & unwanted - ON_REQUEST:
            raise InputError(f"{case.name} has what is to be left out: {', '.join(sorted(clash))}")
        if exceeded := limits.exceeded(case):
            raise InputError(f"{case.name} is past the stated limit on {' and '.join(exceeded)}")
    elif (k, eps, metric) != (None, None, None):
        raise InputError("k, eps and metric go with a stream of your own, and none was given")
    counts = "cost" in demands.levels
    candidate = connect(implementation, with_counts=counts, timeout=timeout, batch=batch)
    report = Report(candidate.name, algorithm, demands, None if case else seed)
    report.coverage = Coverage(unwanted, limits=limits)
    campaign = Campaign(candidate, report, algorithm, keep_going=keep_going, shrink=shrink)
    start = time.monotonic()
    try:
        if case is None:
            campaign.search(seed, seconds, vectors=vectors)
        else:
            campaign.run(case)
        if scaling and report.metrics:
            campaign.measure_scaling()
    finally:
        candidate.close()
    report.seconds = time.monotonic() - start
    if out is not None:
        report.save(out)
        save_pages(report)
    return report
