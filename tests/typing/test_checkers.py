"""Users' type checkers accept right calls and refuse wrong ones, from outside the checkout."""

import json
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

RIGHT, WRONG = (Path(__file__).with_name(f"{kind}_calls.py") for kind in ("right", "wrong"))


def output(folder, *command):
    command = [sys.executable, "-m", *command, RIGHT.name, WRONG.name]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


def mypy(folder):
    printed = output(folder, "mypy", "--strict", "--disable-error-code=import-untyped")
    return re.findall(r"^(.*?):(\d+): error: (.*)", printed, re.MULTILINE)


def pyright(folder):
    """The wheel holds the program. With Node at hand and JSON asked for, it fetches nothing."""
    if not shutil.which("node"):
        pytest.skip("pyright needs Node")
    report = json.loads(output(folder, "pyright", "--outputjson", "--pythonpath", sys.executable))
    errors = [d for d in report["generalDiagnostics"] if d["severity"] == "error"]
    return [(Path(e["file"]).name, e["range"]["start"]["line"] + 1, e["message"]) for e in errors]


@pytest.mark.slow
@pytest.mark.parametrize("checker", [mypy, pyright])
def test_just_the_wrong_calls_are_refused(checker, tmp_path):
    for path in (RIGHT, WRONG):
        shutil.copy(path, tmp_path)
    refused = {(name, int(line)): message for name, line, message in checker(tmp_path)}
    lines = enumerate(WRONG.read_text("utf-8").splitlines(), 1)
    wrong = {(WRONG.name, number): text for number, text in lines if text.endswith("# wrong")}
    assert {place: refused[place] for place in refused.keys() - wrong} == {}
    assert [text for place, text in wrong.items() if place not in refused] == []


def test_the_right_calls_run():
    assert list(runpy.run_path(str(RIGHT))["frame"].cluster) == [0, 0]
