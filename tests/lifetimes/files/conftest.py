import io

import pytest

from kcenter_lifetimes.files import ReadOptions, open_stream


@pytest.fixture(params=["file", "pipe"])
def read(request, tmp_path, monkeypatch):
    def run(content, **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "in").write_bytes(data)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        run.notes, run.piped = [], request.param == "pipe"
        path = "-" if run.piped else str(tmp_path / "in")
        run.stream = stream = open_stream(path, ReadOptions(**options), run.notes.append)
        run.rows = list(stream.rows)
        points = [stream.point(row, i) for i, row in enumerate(run.rows)]
        run.said = "\n".join(run.notes)
        return [(p.id, p.t_arr, p.t_del, p.location) for p in points]

    return run
