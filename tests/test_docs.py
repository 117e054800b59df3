"""The examples in the README and the docs run, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.common import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("proofs_notes/*.md")),
]
TUTORIAL = ROOT / "docs" / "tutorial.md"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return lambda line: subprocess.run(
        line, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True
    )


def examples(language, wanted):
    found = [(page, [b for b in blocks(page, language) if wanted(b)]) for page in PAGES]
    return [pytest.param(b, id=page.name) for page, b in found if b and page != TUTORIAL]


@pytest.mark.parametrize("codes", examples("python", bool))
def test_python(codes, monkeypatch):
    monkeypatch.chdir(ROOT)
    for code in codes:
        assert "assert " in code
        exec(code, {"__name__": "example"})


@pytest.mark.parametrize("scripts", examples("sh", lambda block: block.startswith("kcenter")))
def test_commands(scripts, shell):
    for line in "".join(scripts).splitlines():
        done = shell(line)
        assert done.returncode == 0, (line, done.stdout, done.stderr)


def check_session(session, shell):
    """Each command prints the lines shown under it, in order. `...` stands for others."""
    for part in session.split("$ ")[1:]:
        line, *shown = part.splitlines()
        printed = iter(shell(line).stdout.splitlines())
        assert all(text in printed for text in shown if text.strip() not in ("", "...")), line


def test_the_readme_s_output(shell):
    sessions = blocks(ROOT / "README.md", "console")
    assert sessions
    for session in sessions:
        check_session(session, shell)


def test_the_tutorial(shell, tmp_path):
    (code,), (*broken, fixed) = blocks(TUTORIAL, "python"), blocks(TUTORIAL, "console")
    (tmp_path / "mine.py").write_text(code)
    for session in broken:
        check_session(session, shell)
    change = re.search(r"Change `(.+?)` to `(.+?)`", TUTORIAL.read_text(encoding="utf-8"))
    (tmp_path / "mine.py").write_text(code.replace(*change.groups()))
    check_session(fixed, shell)


def test_links():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
                assert anchor in [h.lower().replace(" ", "-") for h in headings], (page, anchor)
