"""The search for a better answer at each query, under --refine and the flags that imply it."""

from collections.abc import Callable
from typing import Any

from kcenter_lifetimes.point import Point, Progress, Solution
from kcenter_lifetimes.running.checkpoints.records import Log
from kcenter_lifetimes.running.listener import Run
from kcenter_lifetimes.running.options import RunOptions


def search_arguments(options: RunOptions) -> dict[str, Any]:
    """The flags that `query` takes as they are."""
    given = {name: getattr(options, name) for name in ("gap", "time_limit", "slack", "outliers")}
    return {name: value for name, value in given.items() if value is not None}


def refined(run: Run, log: Log, progress: Callable[[Progress], bool]) -> Solution:
    """The answer at the algorithm's present time. `progress` may end the search early."""
    keep = None
    if run.options.steady and log.clusters:
        centers = tuple(Point(*cluster[1:]) for cluster in log.clusters)
        keep = Solution(centers, 0, 0, 0, (), labels=tuple(label for label, *_ in log.clusters))
    fixed, flags = [site.location for site in run.fixed] or None, search_arguments(run.options)
    found = run.algo.query(refine=True, keep=keep, fixed=fixed, progress=progress, **flags)
    pairs = zip(found.labels, found.centers, strict=True)
    clusters = [(label, c.location, c.t_arr, c.t_del, c.id) for label, c in pairs]
    log.clusters_before, log.clusters = log.clusters, clusters
    return found
