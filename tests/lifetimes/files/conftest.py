import io
import shlex
from dataclasses import replace

import pytest

from kcenter_lifetimes.cli import build_parser
from kcenter_lifetimes.cli.common import read_options
from kcenter_lifetimes.files import ReadOptions, open_stream

PARSER = build_parser()
PINNED = ("test_places", "test_plans", "test_times")


def points_of(stream, rows):
    points = [stream.point(row, i) for i, row in enumerate(rows)]
    return [(p.id, p.t_arr, p.t_del, p.location) for p in points]


def pinned(path, stream):
    """The same file, opened with the flags of its plan."""
    flags = [word for decision in stream.plan.decisions() for word in shlex.split(decision.flag)]
    given = vars(read_options(PARSER.parse_args(["inspect", path, *flags])))
    return open_stream(path, replace(stream.options, **{k: v for k, v in given.items() if v}))


def pytest_generate_tests(metafunc):
    """Long tables of cases are read from a file. All other tests also read from a pipe."""
    if "read" in metafunc.fixturenames:
        cases = sum(len(mark.args[1]) for mark in metafunc.definition.iter_markers("parametrize"))
        metafunc.parametrize("read", ["file", "pipe"][: 1 if cases > 8 else 2], indirect=True)


@pytest.fixture
def read(request, tmp_path, monkeypatch):
    """Gives the points of a file's content, and checks that its plan's flags give them too."""

    def run(content, **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "in").write_bytes(data)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        run.notes, run.piped = [], request.param == "pipe"
        path = "-" if run.piped else str(tmp_path / "in")
        run.stream = stream = open_stream(path, ReadOptions(**options), run.notes.append)
        run.rows = list(stream.rows)
        run.said = "\n".join(run.notes)
        points = points_of(stream, run.rows)
        if not run.piped and request.path.stem in PINNED and len(data) < 2000:
            again = pinned(path, stream)
            assert points_of(again, again.rows) == points
        return points

    return run
