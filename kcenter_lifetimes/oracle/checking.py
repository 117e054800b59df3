"""`check`: a whole check, from its arguments to its report."""

import math
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.inputs.settings import Algorithm, Settings
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.oracle.campaign import Campaign
from kcenter_lifetimes.oracle.cases.own import Source, own_case
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST, left_out
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.reporting.coverage import Coverage, features
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import DEFAULT_TIMEOUT, connect
from kcenter_lifetimes.oracle.talking.server import Factory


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
    metric: str | MetricFunction | None = None,
) -> Report:
    """Judge a class, or a command given as a list of words. docs/oracle.md has the details.

    `algorithm` defaults to the class's attribute of that name, or else to "two". Failures are
    saved in the folder `out`, if one is given. `vectors=False` leaves only the generated streams.
    `stream` is a path, an opened file or Points, and takes the place of the oracle's own streams;
    `k`, `eps` and `metric` go with it.
    """
    algorithm = algorithm_of(implementation, algorithm)
    demands, unwanted = Demands.of(level, ratio, deletes, batch), left_out(without, with_)
    if not 0 <= seconds < math.inf:
        raise InputError(f"seconds must be a finite number, 0 or more, not {seconds}")
    case = None
    if stream is not None:
        case = own_case(stream, algorithm, k, 0.5 if eps is None else eps, metric)
        if clash := features(case) & unwanted - ON_REQUEST:
            raise InputError(f"{case.name} has what is to be left out: {', '.join(sorted(clash))}")
    elif (k, eps, metric) != (None, None, None):
        raise InputError("k, eps and metric go with a stream of your own, and none was given")
    counts = "cost" in demands.levels
    candidate = connect(implementation, with_counts=counts, timeout=timeout, batch=batch)
    report = Report(candidate.name, algorithm, demands, None if case else seed)
    report.coverage = Coverage(unwanted)
    campaign, start = (
        Campaign(candidate, report, algorithm, keep_going=keep_going),
        time.monotonic(),
    )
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
    return report
