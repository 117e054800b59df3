"""Knowing about compilation before it happens."""

import subprocess
import sys

from kcenter_lifetimes.engines.fast import cache
from kcenter_lifetimes.engines.fast.kernels import metrics, six, two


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


def test_every_cached_function_has_the_stamp_in_its_types(make, algorithm):
    make(1, engine="fast", debug=True)
    for function in ({"two": two, "six": six}[algorithm].kernel, metrics.distance_between):
        assert function.signatures
        for signature in function.signatures:
            assert cache.SOURCE_STAMP in repr([getattr(t, "types", t) for t in signature])
