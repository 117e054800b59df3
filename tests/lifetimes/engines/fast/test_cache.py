"""Knowing about compilation before it happens, and a cache that fails."""

import errno
import subprocess
import sys

import numba
import pytest

from kcenter_lifetimes.engines.fast import cache
from kcenter_lifetimes.engines.fast.kernels import jit, toolchain


def test_a_kernel_in_use_is_found_on_disk(make, algorithm, monkeypatch, tmp_path):
    make(1, engine="fast")
    assert cache.is_compiled(algorithm)
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
        assert not cache.is_compiled(algorithm)
    monkeypatch.setattr(cache, "SOURCE_STAMP", "after an edit")
    assert not cache.is_compiled(algorithm)


def test_asking_does_not_import_numba():
    code = (
        "import sys; from kcenter_lifetimes.engines import choice\n"
        "from kcenter_lifetimes.engines.fast.cache import is_compiled\n"
        "is_compiled('two'); sys.exit(not choice.fast_is_installed() or 'numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.fixture
def run_cached(tmp_path, monkeypatch):
    """Compiles a small function anew, or loads it: (its result, whether it was loaded)."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        function = jit.entry(answer)
        return function(), bool(function.stats.cache_hits)

    return run


def answer():
    return 42


def flip_a_byte(data):
    at = data.find(b"ELF") + 70 if b"ELF" in data else len(data) // 2
    return data[:at] + bytes([data[at] ^ 255]) + data[at + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda d: b"", lambda d: d[: len(d) // 2], flip_a_byte])
def test_a_damaged_cache_is_made_again(run_cached, tmp_path, suffix, damage):
    assert run_cached() == (42, False)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run_cached(), run_cached()] == [(42, False), (42, True)]


def test_an_edit_of_any_kernel_outdates_the_cache(run_cached, monkeypatch):
    assert [run_cached(), run_cached()] == [(42, False), (42, True)]
    monkeypatch.setattr(toolchain, "SOURCE_STAMP", "after an edit")
    assert run_cached() == (42, False)


def test_no_room_for_the_cache_stops_nothing(run_cached, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert [run_cached(), run_cached()] == [(42, False)] * 2
