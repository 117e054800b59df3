"""What takes a process of its own: real signals, pipes, terminals and full disks."""

import json
import os
import pty
import resource
import signal
import subprocess
import time
from contextlib import contextmanager

from tests.lifetimes.running.logs import HEADER, ROWS, SMALL, answers, parsed, standing
from tests.support.common import FLIGHTS, KCENTER


@contextmanager
def started(*words):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*KCENTER, "run", "--json", *words], text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_answers_come_as_rows_do_and_ctrl_c_saves(tmp_path):
    with started("-k2", "--save", tmp_path / "s") as process:
        print(HEADER + "".join(ROWS[:3]), file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["t"] == 0
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert "Traceback" not in process.stderr.read()
    assert json.loads((tmp_path / "s").read_text())["progress"]["rows"] >= 2


def test_a_quiet_pipe_is_saved_before_a_kill(kcenter, tmp_path):
    state = tmp_path / "s"
    with started("-k2", "--save", state, "--save-every=0.05") as process:
        print(HEADER + "".join(ROWS[:3]), file=process.stdin, flush=True)
        wait_until(lambda: state.exists() and '"rows": 3' in state.read_text())
        process.kill()
        log = parsed(process.stdout.read())
    log += answers(kcenter("run", "--json", "--resume=s", stdin=HEADER + "".join(ROWS[3:])))
    assert standing(log) == answers(kcenter("run", "--json", "-k2", stdin=SMALL))


def test_sigterm_is_heard_while_nobody_reads_the_answers(kcenter, tmp_path):
    (tmp_path / "in.csv").write_text(SMALL)
    words = ["in.csv", "-k2", "--eps=9", "--every=0.005"]  # more answers than a pipe holds
    with started(*words, "--save=s") as process:
        log = process.stdout.readline()
        process.terminate()
        assert process.wait(60) == 130
        log += process.stdout.read()
    log += kcenter("run", "--json", *words, "--resume=s")[1]
    assert log == kcenter("run", "--json", *words)[1]


def test_a_full_disk_leaves_whole_lines_and_loses_none(kcenter, tmp_path):
    (tmp_path / "in.csv").write_text(SMALL)
    words, size = ["run", "in.csv", "-k2", "--json"], 100_000
    with open("log", "w") as log:
        print(" " * (size - 200), end="", file=log, flush=True)
        done = subprocess.run(
            [*KCENTER, *words, "--save=s"],
            stdout=log,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        )
    first = (tmp_path / "log").read_text().lstrip()
    assert (done.returncode, first.count("\n")) == (2, 1), done.stderr
    assert first + kcenter(*words, "--resume=s")[1] == kcenter(*words)[1]


def test_a_closed_pipe_ends_quietly():
    with started(FLIGHTS, "-k5") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == ("", 0)


def test_a_terminal_shows_progress_though_it_has_no_size():
    ours, theirs = pty.openpty()
    command = [*KCENTER, "run", FLIGHTS, "-k1", "--eps=9"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs)
    shown = os.read(ours, 4096)
    assert b"reading" in shown
    assert b"/805" in shown
