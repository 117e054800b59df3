# mypy: allow-subclassing-any
"""Our changes to Numba's compiler: optimize once, survive a bad cache, and say when it starts."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from numba.core import caching, codegen, compiler, event, serialize

from kcenter_lifetimes.engines.fast.cache import SOURCE_STAMP, announce_compiling


class _Part(codegen.JITCodeLibrary):
    """Numba makes machine code for each function with all that it calls, again at every level.

    A part is only ever linked into a kernel, so that work is left for the kernel to do once.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.blocks and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Whole(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Once the parts are private, LLVM passes each only those arrays that it uses."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class AsPart(compiler.Compiler):
    library: type = _Part

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class AsWhole(AsPart):
    library = _Whole


class _SealedFiles(caching.IndexDataCacheFile):
    """Damaged machine code would crash the process, so each entry has a checksum."""

    def _seal(self, key: Any, code: bytes) -> bytes:
        return hashlib.sha256(repr((key, self._source_stamp)).encode() + code).digest()

    def _load_index(self) -> Any:
        with suppress(Exception):  # unpickling can raise anything
            return dict(super()._load_index())
        return {}

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            seal, code = super().load(key)
            if seal == self._seal(key, code):
                return pickle.loads(code)
        return None

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps(data)
        super().save(key, (self._seal(key, code), code))


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), SOURCE_STAMP
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError, ValueError):  # no room, or a damaged index gave no file's name
            super().save_overload(signature, data)


def keep_on_disk(compilable: Any, function: Callable[..., Any]) -> Any:
    """Give Numba's object for `function` a cache, if there is anywhere to write."""
    with suppress(RuntimeError):
        compilable._cache = _Cache(function)
    return compilable


class _Announcer(event.Listener):
    """Numba sends this event for a real compilation, and not when it loads one from its cache."""

    def on_start(self, compilation: Any) -> None:
        if (compilation.data["dispatcher"].py_func.__module__ or "").startswith(__package__ or ""):
            announce_compiling()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
