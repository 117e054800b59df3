"""Running a planted stream without waiting for each reply. It only suspects: the judge confirms."""

import json
import math
import time
from collections import Counter
from collections.abc import Generator, Set
from contextlib import closing
from dataclasses import replace
from typing import Any, cast

import numpy as np

from kcenter_lifetimes.oracle.cases.layouts import Line
from kcenter_lifetimes.oracle.cases.planted import Planted
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import DeclinedError, checked_reply, patience_until
from kcenter_lifetimes.oracle.talking.candidates import Candidate
from kcenter_lifetimes.oracle.talking.process import decoded, encoded
from kcenter_lifetimes.types import IntArray


def active_groups(group: IntArray, first: IntArray, end: IntArray, queries: int) -> IntArray:
    """For each query, how many groups have an active point. Point i meets first[i] ≤ q < end[i]."""
    order = np.argsort(group, kind="stable")
    offset = group[order] * (queries + 1)
    covered = np.maximum.accumulate(offset + end[order])
    start = np.maximum(first[order], np.r_[0, covered[:-1]] - offset)
    stop = np.maximum(start, end[order])
    changes = np.bincount(start, minlength=queries + 1) - np.bincount(stop, minlength=queries + 1)
    return np.cumsum(changes)[:queries]


class Radii:
    """Judges any answer among places on a line, where the least cover is the greedy one."""

    def __init__(self, line: Line, stream: Planted, first: IntArray, end: IntArray) -> None:
        self._line, self._k, self._at = line, stream.head.k, line.position[stream.place]
        changes = np.zeros((len(stream.asked_at) + 1, len(line.position)), np.int32)
        np.add.at(changes, (first, stream.place), 1)
        np.add.at(changes, (np.maximum(first, end), stream.place), -1)
        self._active = changes.cumsum(axis=0, dtype=np.int32) > 0

    def beaten(self, query: int, rows: Set[int]) -> bool:
        """Whether k centers can do better than these by more than the ratio."""
        x, centers = self._line.position[self._active[query]], np.sort(self._at[list(rows)])
        nearest = centers[((centers[1:] + centers[:-1]) / 2).searchsorted(x)]
        bound = min(np.abs(x - nearest).max(initial=0), self._line.apart) / self._line.ratio
        if not bound:
            return False
        beyond, served = x.searchsorted(x + bound).tolist(), 0
        for _ in range(self._k):
            served = beyond[beyond[served] - 1]
            if served == len(beyond):
                return True
        return False


class Key:
    """What each answer needs: a center in every active group of the finest grouping that allows."""

    def __init__(self, stream: Planted) -> None:
        n, queries, self._k = len(stream.ids), len(stream.asked_at), stream.head.k
        first = np.searchsorted(stream.asked_after, np.arange(n), "right")
        end = np.searchsorted(stream.asked_at, stream.t_del)
        groups = [*(g[stream.place] for g in stream.layout.groupings), np.zeros(n, int)]
        counts = np.array([active_groups(g, first, end, queries) for g in groups])
        level = (counts <= self._k).argmax(axis=0)
        self._level, self._due = level.tolist(), counts[level, np.arange(queries)].tolist()
        self._groups = [g.tolist() for g in groups]
        self._first, self._end = first.tolist(), end.tolist()
        self._row = dict(zip(stream.ids.tolist(), range(n), strict=True))
        line = stream.layout.line
        self._radii = Radii(line, stream, first, end) if line else None

    def check(self, query: int, centers: Any) -> None:
        if type(centers) is not list or not set(map(type, centers)) <= {int, float}:
            raise Finding("protocol", '"centers" is not a list of ids')
        first, end, group = self._first, self._end, self._groups[self._level[query]]
        rows = {
            r for r in map(self._row.get, centers) if r is not None and first[r] <= query < end[r]
        }
        if not len(centers) == len(rows) <= self._k or (self._due[query] and not rows):
            raise Finding("centers", "its centers are not 1 to k distinct active points")
        if self._radii:
            if self._radii.beaten(query, rows):
                raise Finding("ratio", "other centers beat its radius by more than the ratio")
        elif len({group[r] for r in rows}) < self._due[query]:
            raise Finding("ratio", "a cluster has no center")


def script_of(stream: Planted, deletes: bool) -> tuple[list[bytes], IntArray, IntArray]:
    """The lines of `Script`; for each the step that it belongs to, and which query it is or -1."""
    texts = dict(zip(stream.places.tolist(), stream.layout.texts(stream.places), strict=True))
    xs = map(texts.get, stream.place.tolist())
    rows = list(
        zip(stream.ids.tolist(), xs, stream.t_arr.tolist(), stream.t_del.tolist(), strict=True)
    )
    about = stream.outline.about() | ({"deletes": True} if deletes else {})
    lines = [encoded(stream.head.init_request(about))]
    lines += [f'{{"op":"query","t":{t}}}\n'.encode() for t in stream.asked_at.tolist()]
    lines += [
        f'{{"op":"update","id":{i},"x":{x},"t_arr":{start},"t_del":{end}}}\n'.encode()
        for i, x, start, end in rows
    ]
    times, queries = (
        np.insert(stream.t_arr, stream.asked_after, stream.asked_at),
        stream.query_steps,
    )
    keys = np.r_[-1, queries, np.delete(np.arange(len(times)), queries)].astype(float)
    if deletes:
        gone = np.argsort(stream.t_del, kind="stable")[: np.sum(stream.t_del <= times[-1])]
        lines += [
            f'{{"op":"delete","id":{i},"x":{x},"t":{end}}}\n'.encode()
            for i, x, _, end in map(rows.__getitem__, gone.tolist())
        ]
        keys = np.r_[keys, np.searchsorted(times, stream.t_del[gone]) - 0.5]
    order = np.argsort(keys, kind="stable")
    which = np.where(order <= len(queries), order - 1, -1)
    return [lines[i] for i in order.tolist()], np.ceil(keys[order]).astype(int), which


def _parsed(lines: list[bytes]) -> list[Any]:
    """All in one go. If that fails, they stay lines."""
    try:
        replies = json.loads(b"[%b]" % b",".join(lines))
    except (ValueError, RecursionError):
        return lines
    return replies if len(replies) == len(lines) else lines


def screened(
    candidate: Candidate,
    stream: Planted,
    deletes: bool,
    deadline: float = math.inf,
    *,
    ahead: bool = True,
    patience: float | None = None,
) -> tuple[Finding | None, Counter[str]]:
    """Like `run_case`, but it excuses nothing. With `ahead`, a crash or hang may be placed early.

    Even then it waits after `init` and the 1st, 2nd, 4th, ... query, so a missing flush shows.
    """
    key, (lines, steps, which) = Key(stream), script_of(stream, deletes)
    asks, done = np.flatnonzero(which >= 0), 0
    pauses = [1, *(asks[2 ** np.arange(len(asks).bit_length()) - 1] + 1).tolist()]
    numbers, finding, outcome = which.tolist(), None, []
    chunks = candidate.replies(
        lines, pauses if ahead else range(1, len(lines)), patience or patience_until(deadline)
    )
    try:
        with closing(cast(Generator[list[bytes], None, None], chunks)):
            for chunk in chunks:
                for line, reply in zip(chunk, _parsed(chunk), strict=True):
                    if done == len(lines):
                        raise Finding("protocol", "it printed more lines than there were requests")
                    query = numbers[done]
                    if (
                        type(reply) is not dict
                        or "error" in reply
                        or (reply.get("ok") is not True if query < 0 else "centers" not in reply)
                    ):
                        reply = checked_reply(json.loads(lines[done]), decoded(line))
                    if query >= 0:
                        key.check(query, reply["centers"])
                    done += 1
                if done < len(lines) and time.monotonic() > deadline:
                    outcome = ["cut short"]
                    break
    except DeclinedError:
        return None, Counter(["unsupported"])
    except Finding as found:
        step = int(steps[min(done, len(lines) - 1)])
        finding = replace(found, step=step, stderr=candidate.stderr_tail())
        if finding.kind not in ("centers", "ratio"):
            candidate.close()
    queries = int(np.searchsorted(asks, done))
    points = int(steps[done - 1]) + 1 - queries if done else 0
    return finding, Counter(outcome) + Counter(points=points, queries=queries)
