"""Candidates that misbehave as processes."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

from kcenter_lifetimes.oracle import check
from kcenter_lifetimes.oracle.cases.vector import window_case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.talking.batch import Batch
from kcenter_lifetimes.oracle.talking.process import Process
from kcenter_lifetimes.streams import generate
from tests.support.common import KCENTER, ROOT

GONZALEZ = (ROOT / "examples" / "candidates" / "gonzalez.py").read_text(encoding="utf-8")
OK = "input(); print('{\"ok\":true}', flush=True); "


def python(code):
    return [sys.executable, "-c", f"import os, subprocess, sys, time\n{code}"]


def is_gone(pid):
    try:
        psutil.Process(pid).wait(5)
    except psutil.NoSuchProcess:
        pass
    except psutil.TimeoutExpired:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("code", "kind", "words"),
    [
        ("sys.exit('last \\x1b[2Jwords')", "crash", "last \\x1b[2Jwords"),
        (OK + "input(); os.kill(os.getpid(), 9)", "crash", "signal 9"),
        ("os.close(1); time.sleep(99)", "crash", "closed its standard output"),
        (
            "input(); os.close(0); print('{\"ok\":true}', flush=True); time.sleep(99)",
            "crash",
            "stopped reading",
        ),
        ("subprocess.Popen(['sleep', '99']); input()", "crash", "exited with status 0"),
        ("print('{\"ok\"', end='', flush=True); time.sleep(99)", "hang", "no whole reply"),
        ("print('hello', flush=True); input()", "protocol", "hello"),
        ("os.write(1, b'\\xff\\xfe\\n'); input()", "protocol", "other than one JSON object"),
        ("print('[' * 10**5, flush=True); input()", "protocol", "other than one JSON object"),
        ("while True: print('{\"ok\":true}' )", "protocol", "other than one JSON object"),
        (
            'while input(): print(\'{"error":"no"}\', flush=True)',
            "protocol",
            "does not answer init",
        ),
        (
            'while input(): print(\'{"ok":true,"centers":[[]]}\', flush=True)',
            "protocol",
            "list of ids",
        ),
        ("while True: os.write(1, b'x' * 10**6)", "flood", "standard output"),
        ("while True: os.write(2, b'x' * 10**6)", "flood", "standard error"),
    ],
)
def test_a_clear_verdict(code, kind, words, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.oracle.explaining.explain.SHRINK_SECONDS", 0)
    report = check(python(code), timeout=2 if kind == "hang" else 20)
    assert (report.counterexample.finding.kind, words in str(report)) == (kind, True), report
    assert len(str(report)) < 4000
    assert not psutil.Process().children(recursive=True)


@pytest.mark.parametrize(
    "extra_line",
    [
        """input(); os.write(1, b'{"ok":true}\\n{"log":1}\\n')""",
        OK + """input(); os.write(1, b'{"log":1}\\n')""",
    ],
    ids=["with the reply", "after the next request"],
)
def test_an_extra_line_is_named_whenever_it_arrives(extra_line):
    case = window_case("two", "one", 1, [(0,)])
    finding = run_case(Process(python(extra_line + "; input()"), 20), case, Demands())[0]
    assert (finding.kind, '"log"' in finding.reply) == ("protocol", True)
    assert "other than one JSON object" in f"{finding.problem} {finding.mistake}"


@pytest.mark.parametrize("way", [Process, Batch])
def test_a_reply_just_before_the_exit_is_not_lost(way, monkeypatch):
    """It answers and ends after the oracle looks at the pipe, before it looks at the process."""
    monkeypatch.setattr(subprocess.Popen, "poll", subprocess.Popen.wait)
    candidate = way(python("time.sleep(0.3); print('{\"ok\":true}')"), timeout=20)
    candidate.begin([{"op": "init"}])
    assert candidate.ask({"op": "init"}) == {"ok": True}
    candidate.close()


def test_a_request_that_is_never_read():
    process = Process(python("time.sleep(99)"), timeout=0.5)
    with pytest.raises(Finding, match="did not read"):
        process.ask({"padding": "x" * 10**6})
    process.close()


@pytest.mark.parametrize("way", [Process, Batch])
@pytest.mark.parametrize(("busy", "kind"), [("time.process_time() < 0.8", None), ("True", "hang")])
def test_a_first_start_may_take_longer_while_it_computes(way, busy, kind, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.oracle.talking.process.START_TIMEOUTS", 2)
    candidate = way(python(f"while {busy}: pass\n{GONZALEZ}"), timeout=0.6)
    finding = run_case(candidate, window_case("two", "one", 1, [(0,)]), Demands())[0]
    candidate.close()
    assert (finding and finding.kind) == kind


def test_a_program_that_gets_a_share_of_a_core_has_its_time_out_in_cpu_time():
    starved = (
        "end = time.process_time() + 0.3\n"
        "input(); print('{}', flush=True); input()\n"
        "while time.process_time() < end: sum(range(500_000)); time.sleep(0.015)\n"
        "print('{}', flush=True)"
    )
    process = Process(python(starved), timeout=0.5)
    assert [process.ask({}), process.ask({})] == [{}, {}]
    process.close()


def test_logging_is_no_fault():
    chatty = GONZALEZ.replace(
        "    print(json", "    print('x' * 99999, file=sys.stderr)\n    print(json"
    )
    assert check(python(chatty), stream=generate("line", 20).points, k=2)


def test_state_left_over_from_the_last_stream_is_named():
    leaky = GONZALEZ.replace('k, points = request["k"], []', 'k = k or request["k"]; points = []')
    found = check(python(leaky)).counterexample
    assert "init does not reset" in found.finding.mistake
    assert found.before is not None


def test_a_program_that_is_random_once_for_each_process(tmp_path):
    lucky = "import pathlib; starts = pathlib.Path(sys.argv[1]); starts.open('a').write('.')\n"
    lucky += "late = len(starts.read_text()) % 3 == 1\n"
    code = lucky + GONZALEZ.replace('request["t"] <', 'request["t"] - late <')
    found = check([*python(code), tmp_path / "starts"]).counterexample
    assert 0 < found.failed[0] < found.failed[1]
    assert "reset" not in str(found)


READS_ALL_FIRST = GONZALEZ.replace("in sys.stdin:", "in sys.stdin.readlines():")


def test_a_batch_program_that_reads_all_its_input_first():
    points = generate("line", 700).points  # more than a pipe holds, both ways
    assert check(python(READS_ALL_FIRST), stream=points, k=2, batch=True)
    assert check(python(GONZALEZ), stream=points, k=2, batch=True, deletes=True)
    found = check(python(READS_ALL_FIRST.replace('"t"] <', '"t"] <=')), batch=True).counterexample
    assert (len(found.case.points), found.to_json()["batch"]) == (1, True)


@pytest.mark.parametrize(
    ("code", "kind", "step"),
    [
        (OK + "sys.exit(3)", "crash", 0),
        (OK + OK + "time.sleep(99)", "hang", 1),
        ("while True: os.write(2, b'x' * 10**6)", "flood", -1),
    ],
)
def test_a_batch_fails_at_the_first_missing_reply(code, kind, step):
    candidate = Batch(python(code), timeout=2 if kind == "hang" else 20)
    case = window_case("two", "three", 1, [(0,), (1,), (2,)])
    finding = run_case(candidate, case, Demands(batch=True))[0]
    assert (finding.kind, finding.step) == (kind, step)
    assert not psutil.Process().children(recursive=True)


def test_no_process_is_left_even_after_sigterm(tmp_path):
    code = (
        "children = [subprocess.Popen(['sleep', '99'], start_new_session=s) for s in (0, 1)]\n"
        "print(os.getpid(), *[c.pid for c in children], file=open('new', 'w'), flush=True)\n"
        "os.rename('new', 'pids'); time.sleep(99)"
    )
    with subprocess.Popen([*KCENTER, "check", "--", *python(code)], cwd=tmp_path) as oracle:
        while not (tmp_path / "pids").exists() and oracle.poll() is None:
            time.sleep(0.05)
        oracle.send_signal(signal.SIGTERM)
    assert [is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()] == [True] * 3
