# mypy: allow-subclassing-any, allow-untyped-decorators
"""Passing a named tuple of arrays as one pointer.

Numba would pass each of its hundred words to every function, and most of the time for compiling
would go into moving them about.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


@extending.register_model(_Reference)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, models: Any, reference: _Reference) -> None:
        super().__init__(models, reference, models[reference.target].get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target, strict=True)).get(name)


def _load_constant(builder: Any, pointer: Any, kind: Any) -> Any:
    """Word by word, each marked as never changing, so that LLVM can take it out of loops."""
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(pointer)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = ir.Constant(kind, None)
    for i, part in enumerate(kind.elements):
        loaded = _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, i), part)
        value = builder.insert_value(value, loaded, i)
    return value


@extending.lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    i = reference.target.fields.index(name)
    kind = context.get_value_type(reference.target[i])
    return _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, i), kind)


@extending.intrinsic
def by_reference(typing_context: Any, arrays: Any) -> Any:
    """It has the tuple's fields. Only hand it to a `compiled` function: to read it in the function
    that makes it would break the promise that it never changes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(arrays)(arrays), generate
