"""What the kernels assume of Numba's internals, one assumption at a time."""

import ast
import re
from collections import namedtuple
from contextlib import contextmanager
from pathlib import Path

import numba
import numpy as np
import pytest

from kcenter_lifetimes.engines.fast import cache
from kcenter_lifetimes.engines.fast.kernels import jit, references, toolchain
from tests.support.common import ROOT

Arrays = namedtuple("Arrays", "first second")


@contextmanager
def relying_on(assumption):
    try:
        yield
    except Exception as error:
        pytest.fail(
            f"Numba {numba.__version__} breaks an assumption of engines/fast/kernels/jit.py: "
            f"{assumption}. Mend that file, or lower the bound on numba in pyproject.toml. "
            f"({type(error).__name__}: {error})"
        )


def test_a_broken_assumption_is_put_into_words(monkeypatch):
    monkeypatch.setitem(jit._INNER, "an_option_that_is_gone", True)
    with pytest.raises(pytest.fail.Exception, match=r"Numba .* breaks .*jit\.py: the options"):
        test_the_options()


def test_the_options():
    with relying_on("the options _nrt, forceinline, no_cpython_wrapper and no_cfunc_wrapper exist"):
        second = jit.inlined(lambda array: array[1:][0])
        outer = numba.njit(**jit._OPTIONS)(lambda array: second(array))
        assert outer(np.arange(3)) == 1
    with relying_on("_nrt=False leaves out reference counting"):
        assert "NRT_incref" not in outer.inspect_llvm(outer.signatures[0])


def called(function, *arguments):
    whole = numba.njit(pipeline_class=toolchain.AsWhole, **jit._OPTIONS)(function)
    return jit.direct(whole, *arguments)(*arguments)


def test_parts_are_optimized_once_and_get_arrays_by_reference():
    arrays = Arrays(np.zeros(1), np.arange(24, dtype=np.uint16).reshape(2, 3, 4))

    @jit.compiled
    def part(arrays):
        block = arrays.second
        block[0, 1][2] = len(block) + 10 * len(block[1]) + 100 * len(block[1, 2])
        return block[1, 2, 1] - block[1][2][3]

    with relying_on("a pipeline can bring its own library, and a new type can have fields"):
        assert called(lambda arrays: part(arrays), arrays) == -2
        assert arrays.second[0, 1].tolist() == [4, 5, 432, 7]
        assert isinstance(part.overloads[part.signatures[0]].library, toolchain._Part)


def test_a_part_is_compiled_once_for_all_whole_numbers():
    part = jit.compiled(lambda number: number)
    with relying_on("a call is typed by the dispatcher's get_call_template"):
        assert called(lambda n: part(1) + part(2) + part(np.int32(n)), 4) == 7
        assert len(part.signatures) == 1


def test_tuples_of_other_types_get_other_symbols():
    """Kernels that two processes have compiled may be loaded into a third."""
    kinds = [references.Reference(Arrays(np.zeros(1), np.zeros(1, t))) for t in ("u2", "u4")]
    with relying_on("a symbol is made of its types' mangling_args"):
        assert kinds[0].mangling_args != kinds[1].mangling_args


def test_prefetch_and_bits():
    def function(arrays):
        jit.prefetch(arrays.first, 10**12)
        return jit.same_bits(jit.same_bits(arrays.first[0]) + 1)

    with relying_on("an intrinsic can call llvm.prefetch.p0, and cast bits"):
        assert called(function, Arrays(np.ones(1), np.ones(1))) == np.nextafter(1, 2)


def test_direct_calls():
    with relying_on("Dispatcher.compile returns an entry point that Python can call"):
        function = numba.njit(lambda a, b: a + b)
        entry_point = jit.direct(function, 0, 0.0)
        assert entry_point is not function
        assert entry_point(2, 0.5) == 2.5


def test_expanding():
    with relying_on("inline='always' also reaches a function that is passed as an argument"):
        double = jit.expanded(lambda x: 2 * x)
        apply = jit.expanded(lambda function, x: function(x))
        assert numba.njit(lambda x: apply(double, x))(4) == 8
        assert not double.signatures


def test_the_compile_event():
    def kernel(x):
        return x

    kernel.__module__, notices = jit.__name__, []
    listening = cache.before_compiling(lambda: notices.append("compiling"))
    with listening, relying_on("the event numba:compile names its dispatcher"):
        numba.njit(lambda: 0)()
        assert not notices
        for example in (1, 1.0):
            jit.direct(jit.compiled(kernel), example)
        assert notices == ["compiling"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield getattr(node, "module", None) or node.names[0].name


def test_no_other_file_imports_numba():
    imports_it = re.compile(rb"^\s*(from|import) (numba|llvmlite)\b", re.MULTILINE).search
    users = [p for p in (ROOT / "kcenter_lifetimes").rglob("*.py") if imports_it(p.read_bytes())]
    assert sorted(users) == [Path(module.__file__) for module in (jit, references, toolchain)]


def test_the_stamp_covers_every_module_that_the_kernels_import():
    names = {name for path in cache.KERNELS.glob("*.py") for name in imports_of(path)} - {
        cache.__name__
    }
    ours = {ROOT / f"{name.replace('.', '/')}.py" for name in names if name.startswith("kcenter_")}
    assert Path(jit.__file__) in ours
    assert ours <= set(cache.SOURCES)
