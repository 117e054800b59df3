# mypy: allow-subclassing-any, allow-untyped-decorators
"""Passing a named tuple of arrays as one pointer, and indexing those arrays as C would.

Numba would pass each of the tuple's hundred words to every function, and test each index for being
negative. Most of the time for compiling would go into that.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.core.typing.templates import infer_global as types_calls_of

WORD, DATA = cgutils.intp_t, 4
ARRAY = ir.LiteralStructType([WORD] * DATA + [cgutils.voidptr_t] + [WORD] * 6)
"""As Numba describes one: four other words, the address, the shape and the strides."""


def widened(kind: Any) -> Any:
    """Kernels reckon with one type of whole number, so that no function is compiled twice."""
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


class _Block(types.Type):
    """A C-ordered array as its address and shape. It has only `len`, and indexes from 0 up."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"block of {dtype} in {ndim}d")


class Reference(types.Type):
    """A named tuple of arrays, as the address of a table that is filled when Python calls."""

    def __init__(self, arrays: Any) -> None:
        assert all(array.flags.c_contiguous and array.ndim <= 3 for array in arrays)
        self.fields = arrays._fields
        self.blocks = [_Block(from_dtype(array.dtype), array.ndim) for array in arrays]
        kinds = "".join(f"{a.dtype.kind}{a.itemsize}x{a.ndim}" for a in arrays)
        super().__init__(f"{type(arrays).__name__}_{kinds}")  # the name tells kernels apart


@extending.register_model(_Block)
class _BlockModel(extending.models.PrimitiveModel):
    def __init__(self, models: Any, block: _Block) -> None:
        address = models[block.dtype].get_data_type().as_pointer()
        super().__init__(models, block, ir.LiteralStructType([address] + [WORD] * block.ndim))


@extending.register_model(Reference)
class _ReferenceModel(extending.models.PrimitiveModel):
    def __init__(self, models: Any, reference: Reference) -> None:
        super().__init__(models, reference, ARRAY.as_pointer())


@extending.unbox(Reference)
def _fill_table(reference: Reference, arrays: Any, c: Any) -> Any:
    table = cgutils.alloca_once(c.builder, ARRAY, len(reference.blocks))
    for i in range(len(reference.blocks)):
        entry = c.builder.bitcast(cgutils.gep(c.builder, table, i), cgutils.voidptr_t)
        c.pyapi.numba_array_adaptor(c.pyapi.tuple_getitem(arrays, i), entry)
    return extending.NativeValue(table)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.blocks[reference.fields.index(name)]


@extending.lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    """Word by word, each marked as never changing, so that LLVM can take it out of loops."""
    i = reference.fields.index(name)
    block = context.get_value_type(reference.blocks[i])
    places = [cgutils.gep_inbounds(builder, pointer, i, DATA + j) for j in range(len(block))]
    words = [builder.load(place) for place in places]
    for word in words:
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return cgutils.pack_struct(builder, [builder.bitcast(words[0], block.elements[0]), *words[1:]])


@types_calls_of(len)
@types_calls_of(operator.getitem)
@types_calls_of(operator.setitem)
class _Uses(AbstractTemplate):
    metadata = {"target": "cpu"}  # noqa: RUF012, so that it is tried before Numba's many others

    def generic(self, arguments: Any, keywords: Any) -> Any:
        block, *rest = arguments
        if not isinstance(block, _Block):
            return None
        if not rest:
            return types.intp(block)
        given = len(rest[0]) if isinstance(rest[0], types.BaseTuple) else 1
        index = types.UniTuple(types.intp, given) if given > 1 else types.intp
        part = _Block(block.dtype, block.ndim - given) if given < block.ndim else block.dtype
        return types.none(block, index, part) if rest[1:] else widened(part)(block, index)


@extending.lower_builtin(len, _Block)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _part(builder: Any, block: Any, index: Any) -> list[Any]:
    """The address and the shape of what is at this index."""
    data, *shape = cgutils.unpack_tuple(builder, block, len(block.type))
    offset, *inner = given = [index] if index.type == WORD else cgutils.unpack_tuple(builder, index)
    for axis, length in enumerate(shape[1:]):
        offset = builder.mul(offset, length)
        offset = builder.add(offset, inner[axis]) if axis < len(inner) else offset
    return [builder.gep(data, [offset]), *shape[len(given) :]]


@extending.lower_builtin(operator.getitem, _Block, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, *shape = _part(builder, *arguments)
    if shape:
        return cgutils.pack_struct(builder, [data, *shape])
    dtype = signature.args[0].dtype
    return context.cast(builder, context.unpack_value(builder, dtype, data), dtype, widened(dtype))


@extending.lower_builtin(operator.setitem, _Block, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    context.pack_value(builder, signature.args[2], arguments[2], *_part(builder, *arguments[:2]))
