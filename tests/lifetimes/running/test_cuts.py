"""However a run is cut, the logs put together say what one whole run says.

Set KCENTER_CUT_RUNS to try more streams.
"""

import errno
import io
import json
import os
import signal
import sys
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from kcenter_lifetimes.running.checkpoints import resumption
from kcenter_lifetimes.running.loop import runner
from kcenter_lifetimes.running.outputs import stdout
from tests.lifetimes.running.logs import answers, in_batches, parsed, standing

STATE = Path("state")
ROW = st.tuples(st.sampled_from([0, 0, 1, 3]), st.integers(1, 9), st.sampled_from([0, 0, 1, 9, 70]))
QUERIES = [[], ["--every=2"], ["--every=0.7"], ["--at=1,4,9,99"], ["--every=3", "--at=5,50"]]
PIECES = st.fixed_dictionaries(
    {
        "again": st.booleans(),
        "more": st.integers(1, 6),
        "pipe": st.booleans(),
        "batch": st.sampled_from([1, 2, 99]),
    }
)


class Killed(BaseException):
    pass


class SmallDisk(io.StringIO):
    def __init__(self, lines):
        super().__init__()
        self.room = lines

    def write(self, text):
        if text and not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        self.room -= text.count("\n")
        return super().write(text)


def after_steps(count, action):
    """Calls `action` when a step has been written out, so many steps from now."""
    step, left = runner.Runner._step, iter(range(count, -999, -1))

    def counted_step(*arguments):
        step(*arguments)
        if next(left) == 0:
            action()

    return patch.object(runner.Runner, "_step", counted_step)


class CutRuns(RuleBasedStateMachine):
    def __init__(self, kcenter):
        super().__init__()
        self.kcenter, self.log, self.lines = kcenter, "", None
        self.given = 0
        STATE.unlink(missing_ok=True)

    @initialize(
        rows=st.lists(ROW, min_size=5, max_size=16),
        layout=st.sampled_from(["numbers", "dates", "window", "no times"]),
        queries=st.sampled_from(QUERIES),
        extra=st.sets(
            st.sampled_from(["--changes", "--algorithm=six", "--refine", "--steady", "--latest"])
        ),
    )
    def choose_stream(self, rows, layout, queries, extra):
        if "--latest" in extra:
            extra = extra - {"--algorithm=six"}
        self.flags = ["run", "-k2", "--eps=3", "--json", *sorted(extra), *queries]
        self.header, self.lines, t = "t_arr,t_del,x\n", [], 0
        for wait, life, x in rows:
            t += wait
            times = f"{t},{t + life},"
            if layout == "dates":
                times = "".join(f"2024-03-01T10:00:{s:02}+02:00," for s in (t, t + life))
            self.lines.append(f"{times * (layout != 'no times')}{x}\n")
        if layout == "dates":
            self.flags = [flag for flag in self.flags if "--at" not in flag] + ["--unit=s"]
        elif layout == "window":
            self.flags += ["--window=3"]
        elif layout == "no times":
            self.header, self.flags = "x\n", [*self.flags, "--ttl=4"]
        if "--latest" in extra:
            self.header = f"id,{self.header}"
            self.lines = [
                f"{'abc'[row[1] % 3]},{line}" for row, line in zip(rows, self.lines, strict=True)
            ]

    def saved(self):
        """Where the saved run's latest input began, and how many rows it has in all."""
        progress = json.loads(STATE.read_text())["progress"] if STATE.exists() else {}
        return progress.get("offset", 0), progress.get("arrivals", 0)

    def command(self, text, *flags, pipe=False):
        Path("in.csv").write_text(text)
        resume = ["--resume", STATE] * STATE.exists()
        words = [*self.flags, "-" if pipe else "in.csv", "--save", STATE, *resume, *flags]
        result = self.kcenter(*words, stdin=text)
        self.log += result[1]
        return result

    def go_on(self, *flags, again, more, pipe, batch):
        """Resume with the latest input again and longer, or with the rows that follow."""
        start, taken = self.saved()
        self.given = min(max(self.given, taken + more), len(self.lines))
        again = again or taken == self.given
        before, rows = self.lines[start:taken], self.lines[start if again else taken : self.given]
        text, truth = self.header + "".join(rows), ["--input", "same" if again else "next"]
        # New rows that repeat all of an input of several places, and go on, pass for that input.
        disguised = not again and len(set(before)) > 1 and rows[: len(before)] == before
        with in_batches(batch):
            result = self.command(text, *flags, *truth * disguised, pipe=pipe)
            if "error: " in result[2] and " ".join(truth) in result[2]:
                assert not result[1]
                result = self.command(text, *flags, *truth, pipe=pipe)
        return result

    @rule(piece=PIECES)
    def the_input_ends(self, piece):
        result = self.go_on(**piece)
        assert result[0] == 0, result

    @rule(
        piece=PIECES, steps=st.integers(0, 3), sent=st.sampled_from([signal.SIGINT, signal.SIGTERM])
    )
    def a_signal_comes(self, piece, steps, sent):
        with after_steps(steps, lambda: os.kill(os.getpid(), sent)):
            result = self.go_on(**piece)
        assert result[0] in (0, 130), result
        self.forget_if_unsaved()

    @rule(piece=PIECES, steps=st.integers(0, 4), seconds=st.sampled_from([1e-9, 999]))
    def it_is_killed(self, piece, steps, seconds):
        left, out = [], io.StringIO()

        def kill():
            left.append(STATE.read_bytes() if STATE.exists() else None)
            raise Killed

        try:
            with after_steps(steps, kill), redirect_stdout(out):
                assert self.go_on("--save-every", seconds, **piece)[0] == 0
        except Killed:
            self.kcenter("--version")  # takes the notes that the killed run left
            STATE.write_bytes(left[0]) if left[0] else STATE.unlink(missing_ok=True)
        self.log += out.getvalue()
        self.forget_if_unsaved()

    @rule(piece=PIECES, lines=st.integers(0, 3))
    def the_disk_fills(self, piece, lines):
        with redirect_stdout(disk := SmallDisk(lines)):
            status, _, err = self.go_on(**piece)
        assert status == 0 or "No space left" in err, err
        self.log += disk.getvalue()
        self.forget_if_unsaved()

    @precondition(lambda self: STATE.exists())
    @rule(pipe=st.booleans())
    def a_resume_fails_on_its_first_row(self, pipe):
        text = f"{self.header.strip()},y\n{self.lines[-1].strip()},5\n"
        assert self.command(text, pipe=pipe)[:2] == (2, "")

    @precondition(lambda self: self.saved()[1] - self.saved()[0] > 1)
    @rule(pipe=st.booleans())
    def the_first_row_is_mended(self, pipe):
        first, *others = self.lines[self.saved()[0] : self.given]
        text = self.header + first.replace("\n", ".5\n") + "".join(others)
        assert self.command(text, pipe=pipe)[:2] == (2, "")

    def forget_if_unsaved(self):
        if not STATE.exists():
            self.log = ""  # there is nothing to resume, so the user starts afresh

    def teardown(self):
        if self.lines is None or sys.exception() is not None:
            return
        assert self.go_on(again=False, more=99, pipe=False, batch=99)[0] == 0
        whole = answers(self.kcenter(*self.flags, stdin=self.header + "".join(self.lines)))
        assert standing(parsed(self.log)) == whole


def cut_runs(kcenter, examples):
    few = settings(max_examples=examples, stateful_step_count=5, phases=[Phase.generate])
    run_state_machine_as_test(lambda: CutRuns(kcenter), settings=few)


def test_logs_put_together_are_one_run_s(kcenter):
    cut_runs(kcenter, int(os.environ.get("KCENTER_CUT_RUNS", 25)))


def _drain_that_forgets(lines, check):
    text = lines.copy()
    lines.clear()
    for line in text:
        print(line, end="")


@pytest.mark.parametrize(
    "fault",
    [(resumption, "_reopen", lambda *_: None), (stdout, "drain", _drain_that_forgets)],
    ids=["no replacement", "given before written"],
)
def test_the_machine_catches(kcenter, fault):
    with patch.object(*fault), pytest.raises(AssertionError):
        cut_runs(kcenter, 200)
