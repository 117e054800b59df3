"""Each benchmark prints its ratio. A slow run fails no test."""

import time
import warnings

import pytest

from kcenter_lifetimes import DistanceRangeWarning

RESULTS = []


@pytest.fixture(autouse=True)
def _towns_closer_than_d_min():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DistanceRangeWarning)
        yield


@pytest.fixture
def record(request, benchmark):
    def add(text):
        RESULTS.append(f"{request.node.name.removeprefix('test_')}: {text}")
        benchmark.extra_info["result"] = text

    return add


@pytest.fixture
def seconds():
    """Times the other side of a ratio, since `benchmark` serves once in a test."""

    def measure(function, *arguments):
        start = time.perf_counter()
        function(*arguments)
        return time.perf_counter() - start

    return measure


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("results")
    for line in RESULTS:
        terminalreporter.line(line)
