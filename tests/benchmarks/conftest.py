"""Each benchmark prints its ratio. A slow run fails no test."""

import os
import time
import warnings

import numpy as np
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
    """Times the other side of a ratio by the clock, since `benchmark` serves once in a test."""

    def measure(function, *arguments):
        start = time.perf_counter()
        function(*arguments)
        return time.perf_counter() - start

    return measure


def _processor_seconds(function):
    """Of this process and those that it starts."""
    start = time.process_time() + sum(os.times()[2:4])
    function()
    return time.process_time() + sum(os.times()[2:4]) - start


@pytest.fixture
def in_turns(benchmark):
    """The median processor time of each side. They take turns, so a busy spell slows all alike.

    A side is a function that prepares, and returns the function to be timed.
    """

    def measure(*sides, rounds=5):
        def turns():
            return [[_processor_seconds(side()) for side in sides] for _ in range(rounds)]

        return np.median(benchmark.pedantic(turns, rounds=1), axis=0)

    return measure


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("results")
    for line in RESULTS:
        terminalreporter.line(line)
