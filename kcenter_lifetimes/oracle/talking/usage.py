"""The CPU time and memory of a candidate, as the operating system counts them."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Usage(NamedTuple):
    seconds: float = 0
    memory: int = 0
    """Bytes that are resident now."""
    collected: bool = False
    """It may have a garbage collector that lets a large share of memory fill up."""


def family_of(pid: int) -> list[psutil.Process]:
    try:
        root = psutil.Process(pid)
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []


def _collected(process: psutil.Process) -> bool:
    """Such collectors have threads. Python often has some too, but frees at once."""
    return process.num_threads() > 1 and not Path(process.exe()).name.lower().startswith("python")


def usage_of(processes: list[psutil.Process]) -> Usage:
    seconds, memory, collected = 0.0, 0, False
    for process in processes:
        with suppress(psutil.Error), process.oneshot():
            seconds += sum(process.cpu_times()[:4])  # user and system, with its ended children's
            memory += process.memory_info().rss
            collected |= _collected(process)
    return Usage(seconds, memory, collected)
