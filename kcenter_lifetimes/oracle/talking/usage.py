"""The CPU time and memory of a candidate, as the operating system counts them."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Usage(NamedTuple):
    seconds: float = 0
    memory: int = 0
    """Bytes that are resident now."""
    peak: int = 0
    """The most that ever were, where the system tells. Otherwise the same as `memory`."""


def _peak(pid: int) -> int:
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_bytes()):
            return int(found[1]) << 10
    return 0


def family_of(pid: int) -> list[psutil.Process]:
    try:
        root = psutil.Process(pid)
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []


def usage_of(processes: list[psutil.Process]) -> Usage:
    seconds, memory, peak = 0.0, 0, 0
    for process in processes:
        with suppress(psutil.Error):
            times, resident = process.cpu_times(), process.memory_info().rss
            seconds += times.user + times.system + times.children_user + times.children_system
            memory, peak = memory + resident, peak + max(resident, _peak(process.pid))
    return Usage(seconds, memory, peak)
