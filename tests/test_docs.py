"""The examples in the README and the docs run, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kcenter_lifetimes
from kcenter_lifetimes import streams
from tests.support import interface
from tests.support.common import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("proofs_notes/*.md")),
]
TUTORIAL = ROOT / "docs" / "implementation.md"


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
    found = [(page, b) for page, b in found if page != TUTORIAL or language == "sh"]
    return [pytest.param(b, id=page.name) for page, b in found if b]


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


@pytest.mark.parametrize("module", [kcenter_lifetimes, streams])
def test_the_example_in_help(module):
    (code,) = re.findall(r"```python\n(.*?)```", module.__doc__, re.DOTALL)
    exec(code, {})


def check_session(session, shell):
    """Each command prints the lines shown under it, in order. `...` stands for others."""
    for part in session.split("$ ")[1:]:
        line, *shown = part.splitlines()
        done = shell(line)
        printed = iter((done.stdout + done.stderr).splitlines())
        for text in shown:
            assert text.strip() in ("", "...") or text in printed, (line, text, done)


@pytest.mark.parametrize("sessions", examples("console", bool))
def test_sessions(sessions, shell):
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


@pytest.mark.slow
def test_the_site_has_the_references_and_refuses_broken_links(tmp_path):
    pytest.importorskip("mkdocs")
    copy = tmp_path / "copy"
    left_out = shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__", "build", "*.vo")
    shutil.copytree(ROOT, copy, ignore=left_out)
    with (copy / "README.md").open("a", encoding="utf-8") as page:
        page.write("\n[One](docs/absent.md) and [two](proofs_notes/errata.md#absent).\n")
    command = [sys.executable, "-m", "mkdocs", "build"]
    done = subprocess.run(command, cwd=copy, capture_output=True, text=True)
    assert done.returncode
    assert ["absent" in line for line in re.findall("WARNING +-.*", done.stderr)] == [True, True]

    site = copy / "build" / "site"
    for name, flags in interface.flags().items():
        page = (site / "commands" / f"{name}.html").read_text("utf-8")
        assert {flag for flag in flags if flag not in page} <= {"-h", "--help"}
    index = (site / "search" / "search_index.json").read_text("utf-8")
    assert [n for n in kcenter_lifetimes.__all__ if f"#kcenter_lifetimes.{n}" not in index] == []
