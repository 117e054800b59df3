import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, so that a failure repeats. `kcenter fuzz` is the place for fresh randomness.
settings.register_profile(
    "tests", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("tests")


@pytest.fixture(autouse=True)
def _debug_only_where_asked(monkeypatch):
    monkeypatch.delenv("KCENTER_DEBUG", raising=False)


@pytest.fixture(params=["two", "six"])
def algorithm(request):
    return request.param


@pytest.fixture
def make(algorithm):
    from kcenter_lifetimes.algorithms import ALGORITHMS

    return ALGORITHMS[algorithm]


@pytest.fixture
def datasets():
    if not os.environ.get("KCENTER_DATASETS"):
        pytest.skip("KCENTER_DATASETS does not name a folder of published instances")
    return Path(os.environ["KCENTER_DATASETS"])


@pytest.fixture
def kcenter(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a scratch folder: (status, stdout, stderr)."""
    import io

    from kcenter_lifetimes.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
