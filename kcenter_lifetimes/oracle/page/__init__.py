"""A failure as one HTML page, which needs no other file and no network."""

import base64
import hashlib
import json
from importlib.resources import files
from pathlib import Path
from string import Template

from kcenter_lifetimes.oracle.page.story import story_of
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.report import Report

__all__ = ["save_page", "save_pages"]


def _allowed(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def save_page(found: Counterexample, path: str | Path) -> None:
    """Write a page that steps through the stream of this failure."""
    page, style, *scripts = (
        (files(__name__) / name).read_text("utf-8")
        for name in ("page.html", "page.css", "drawing.js", "stepping.js")
    )
    script = "\n".join(scripts)
    # A program's output enters only as data, and the browser is told to run nothing but our script.
    data = json.dumps(story_of(found), separators=(",", ":")).replace("<", "\\u003c")
    policy = f"default-src 'none'; style-src {_allowed(style)}; script-src {_allowed(script)}"
    text = Template(page).substitute(policy=policy, style=style, script=script, data=data)
    Path(path).write_text(text, "utf-8", newline="\n")


def save_pages(report: Report) -> None:
    """Write a page beside each failure that the report has saved."""
    for found, saved in zip(report.counterexamples, report.saved, strict=False):
        save_page(found, page := saved.with_suffix(".html"))
        report.pages.append(page)
