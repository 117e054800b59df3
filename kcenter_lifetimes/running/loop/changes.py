"""Which answers replace earlier ones, and which change the centers."""

from collections.abc import Sequence
from typing import Any

from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.checkpoints.records import Log
from kcenter_lifetimes.running.listener import Change, Label, labels_of


def _without(labels: list[Label], others: list[Label]) -> list[Label]:
    rows = {row for _, row in others}
    return sorted((label for label in labels if label[1] not in rows), key=lambda label: label[1])


class Marker:
    """Marks each step's answers, and keeps the Log up to date."""

    def __init__(self, log: Log, only_changes: bool) -> None:
        self._log, self._only_changes = log, only_changes
        self._anything_shown = False

    def mark(
        self, times: Sequence[Any], solutions: Sequence[Solution]
    ) -> tuple[set[int], dict[int, Change] | None]:
        """The fields `replaces` and `changes` of Answers."""
        log, count = self._log, len(solutions)
        if not count:
            return set(), {} if self._only_changes else None
        given = {*log.ahead, *log.outdated}
        replaces = {j for j, t in enumerate(times) if t in given} if given else set()
        changes = self._changes(solutions, replaces) if self._only_changes else None
        shown = range(count) if changes is None else changes
        if shown and not self._anything_shown:
            # Where the logs put together go back in time, the first answer says so.
            first = min(shown)
            if log.overtaken or any(t > times[first] for t in given):
                replaces.add(first)
            self._anything_shown, log.overtaken = True, False
        log.outdated = [t for t in log.outdated if t > times[-1]]
        log.centers_before = labels_of(solutions[-2]) if count > 1 else log.centers or []
        log.centers, log.latest_shown = labels_of(solutions[-1]), count - 1 in shown
        return replaces, changes

    def _changes(self, solutions: Sequence[Solution], replaces: set[int]) -> dict[int, Change]:
        changes = {}
        previous, before = None, self._log.centers or []
        for j, solution in enumerate(solutions):
            if solution is not previous or j in replaces:
                now = labels_of(solution)
                change = Change(came=_without(now, before), went=_without(before, now))
                if change.came or change.went or j in replaces:
                    changes[j] = change
                previous, before = solution, now
        return changes
