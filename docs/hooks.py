"""MkDocs hooks. They make the Python and command references from the code, and add the notes on
the proofs. A link to a source file, which works in the repository, leads to a page on the site.
"""

import argparse
import html
import posixpath
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

from kcenter_lifetimes.cli import build_parser

ROOT = Path(__file__).parent.parent
MODULES = {
    "kcenter_lifetimes": "Algorithms and answers",
    "kcenter_lifetimes.types": "Types",
    "kcenter_lifetimes.oracle": "The oracle",
    "kcenter_lifetimes.files": "Reading files",
    "kcenter_lifetimes.river": "River",
    "kcenter_lifetimes.exact": "The exact solver",
    "kcenter_lifetimes.streams": "Test streams",
    "kcenter_lifetimes.streams.strategies": "Hypothesis strategies",
    "kcenter_lifetimes.fuzzing": "State machines",
}
LINK = re.compile(r"```.*?```|\]\(([^)#:]+)(#[^)]*)?\)", re.DOTALL)
"""A relative link, or a block of code, in which nothing is a link."""


def public(path: str) -> dict[str, object]:
    """A module's public names. Those that users start with come first, and errors last."""
    module = import_module(path)
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", None) == path]
    values = {n: getattr(module, n) for n in getattr(module, "__all__", own) if n[0] != "_"}
    first = ["TwoApprox", "SixApprox", "Point", "Solution", "check", "open_stream"]
    errors = [n for n, v in values.items() if isinstance(v, type) and issubclass(v, Exception)]
    order = [n for n in first if n in values] + sorted(values, key=errors.__contains__)
    return {name: values[name] for name in order}


def python_page(path: str) -> str:
    parts = [f"# {MODULES[path]}", f"`import {path}`", import_module(path).__doc__ or ""]
    for name in public(path):
        parts.append(f"::: {path}.{name}")
        if name == "SixApprox":  # it has no method that TwoApprox has not shown
            parts[-1] += "\n    options:\n      inherited_members: false"
    return "\n\n".join(parts)


def as_text(text: str | None) -> str:
    return re.sub(r"([\\*_\[\]|])", r"\\\1", html.escape(text or "", quote=False))


def command_page(parser: argparse.ArgumentParser) -> str:
    """argparse has no public way to walk a parser."""
    formatter = parser._get_formatter()
    positional = [str(a.metavar or a.dest) for a in parser._actions if not a.option_strings]
    usage = parser.usage or " ".join([parser.prog, "[options]", *positional])
    usage = usage.replace("%(prog)s", parser.prog)
    parts = [f"# {parser.prog}", f"```text\n{usage}\n```", as_text(parser.description)]
    for group in parser._action_groups:
        rows = []
        for action in group._group_actions:
            if isinstance(action, argparse._SubParsersAction):
                for name, command in action.choices.items():
                    rows.append(f"| [`{name}`]({name}.md) | {as_text(command.description)} |")
            elif action.help != argparse.SUPPRESS and action.dest != "help":
                if not action.help:
                    raise ValueError(f"{parser.prog}: {action.dest} has no help")
                flag = formatter._format_action_invocation(action)
                rows.append(f"| `{flag}` | {as_text(formatter._expand_help(action))} |")
        if rows:
            parts += [f"## {(group.title or '').capitalize()}", as_text(group.description)]
            parts.append("\n".join(["| Argument | Meaning |", "|---|---|", *rows]))
    return "\n\n".join([*parts, as_text(parser.epilog)])


def generated() -> Iterator[tuple[str, str, str]]:
    """The section, path and text of each page that is made from the code."""
    for path in MODULES:
        yield "Python", f"python/{path}.md", python_page(path)
    parser = build_parser()
    yield "Commands", "commands/kcenter.md", command_page(parser)
    (commands,) = [a for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
    for name, command in commands.choices.items():
        yield "Commands", f"commands/{name}.md", command_page(command)


def python_pages() -> dict[Path, str]:
    """For each source file that defines a public name, the page that describes it."""
    pages: dict[Path, str] = {}
    for path in MODULES:
        sources = [getattr(value, "__module__", path) for value in public(path).values()]
        for source in [path, *(s for s in sources if s.startswith("kcenter"))]:
            pages.setdefault(Path(import_module(source).__file__ or ""), f"python/{path}.md")
    return pages


def source_page(path: Path) -> str:
    title = f"# `{path.relative_to(ROOT).as_posix()}`"
    front = "---\nsearch:\n  exclude: true\n---"
    if path.is_dir():
        shown = [p for p in sorted(path.iterdir()) if p.name[0] not in "._"]
        return "\n".join([front, title, "", *(f"- [`{p.name}`]({p.name})" for p in shown)])
    language = "coq" if path.suffix == ".v" else path.suffix[1:]
    return f"{front}\n{title}\n\n`````{language}\n{path.read_text('utf-8')}\n`````"


class Site:
    """The pages, and all that they link to. MkDocs reports a link that leads nowhere."""

    def __init__(self, config: MkDocsConfig) -> None:
        self.config, self.python = config, python_pages()
        self.files: dict[str, File] = {}

    def add_page(self, uri: str, text: str, folder: Path, *, listed: bool = True) -> None:
        def relinked(match: re.Match[str]) -> str:
            if not match[1] or not (folder / match[1]).exists():
                return match[0]
            target = self.add((folder / match[1]).resolve(), listed=False)
            return f"]({posixpath.relpath(target, posixpath.dirname(uri) or '.')}{match[2] or ''})"

        level = InclusionLevel.INCLUDED if listed else InclusionLevel.NOT_IN_NAV
        file = self.files[uri] = File.generated(self.config, uri, content="", inclusion=level)
        file.content_string = LINK.sub(relinked, text)

    def add(self, path: Path, *, listed: bool = True) -> str:
        """Put a file or folder of the repository on the site, and give its address there."""
        if path in self.python:
            return self.python[path]
        uri = path.relative_to(ROOT).as_posix()
        if path.suffix == ".png":
            self.files[uri] = File.generated(self.config, uri, abs_src_path=str(path))
        elif path.suffix == ".md":
            if uri not in self.files:
                self.add_page(uri, path.read_text("utf-8"), path.parent, listed=listed)
            if listed:
                self.files[uri].inclusion = InclusionLevel.INCLUDED
        elif (uri := f"source/{uri.lstrip('.')}.md") not in self.files:
            self.add_page(uri, source_page(path), path, listed=False)
        return uri


def on_files(files: Files, config: MkDocsConfig) -> Files:
    site, sections = Site(config), dict[str, list[str]]()
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        site.add(path)
    for section, uri, text in generated():
        site.add_page(uri, text, ROOT)
        sections.setdefault(section, []).append(uri)
    notes = ROOT.glob("proofs_notes/**/*.md")
    notes_in_order = sorted(notes, key=lambda p: (len(p.parts), p.name != "README.md", p))
    sections["Proofs"] = [site.add(path) for path in notes_in_order]
    config.nav = [*(config.nav or ()), *({title: pages} for title, pages in sections.items())]
    theme = [file for file in files if file.src_dir != config.docs_dir or file.is_css()]
    return Files([*theme, *site.files.values()])
