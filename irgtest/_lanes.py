"""Eight 64-bit numbers at a time, in compiled code: what Numba does not vectorise by itself.

LLVM turns these into the widest instructions that the processor has. ``index`` is a tuple, and
names the first of eight consecutive entries, all of which must exist. ``bits`` selects lanes.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

LANES = 8
_INT8, _INT32 = ir.IntType(8), ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")  # type: ignore[no-untyped-call, unused-ignore]


class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


register_model(_Lanes)(_LanesModel)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return a pointer to ``array[index]``, which are the first two arguments."""
    array, index = signature.args[:2]
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), index, strict=True)
    indices = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    data = context.make_array(array)(context, builder, arguments[0])
    return cgutils.get_item_pointer(context, builder, array, data, indices)


def _mask(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.trunc(bits, _INT8), ir.VectorType(ir.IntType(1), LANES))


def _load(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = context.get_value_type(signature.return_type).as_pointer()
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, pointer), align=8)

    return _Lanes(array.dtype)(array, index), generate


def _store(typing_context: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, value = _address(context, builder, signature, arguments), arguments[2]
        builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)

    return types.void(array, index, lanes), generate


def _add(typing_context: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return (builder.fadd if left.dtype == types.float64 else builder.add)(*arguments)

    return left(left, left), generate


def _spread(typing_context: Any, value: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = context.get_value_type(signature.return_type)(None)
        first = builder.insert_element(zeros, arguments[0], _INT32(0))
        every = builder.shuffle_vector(first, zeros, ir.VectorType(_INT32, LANES)(None))
        return builder.select(_mask(builder, arguments[1]), every, zeros)

    return _Lanes(value)(value, types.uint64), generate


def _nonzero(typing_context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask = builder.fcmp_ordered("!=", arguments[0], arguments[0].type(None))
        return builder.zext(builder.bitcast(mask, _INT8), ir.IntType(64))

    return types.uint64(_Lanes(types.float64)), generate


def _pack(typing_context: Any, array: Any, index: Any, lanes: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, value = _address(context, builder, signature, arguments), arguments[2]
        mask = _mask(builder, arguments[3])
        if "+avx512f" in context.codegen().magic_tuple()[2]:
            kind = ir.FunctionType(value.type, [value.type, value.type, mask.type])
            name = (
                f"llvm.x86.avx512.mask.compress.v8{'f' if lanes.dtype == types.float64 else 'i'}64"
            )
            compress = cgutils.get_or_insert_function(builder.module, kind, name)
            packed = builder.call(compress, [value, value, mask])
            builder.store(packed, builder.bitcast(address, value.type.as_pointer()), align=8)
            return
        for lane in map(_INT32, range(LANES)):
            builder.store(builder.extract_element(value, lane), address)
            address = builder.gep(
                address, [builder.zext(builder.extract_element(mask, lane), _INT32)]
            )

    return types.void(array, index, _Lanes(array.dtype), types.uint64), generate


load: Callable[..., Any] = intrinsic(_load)
store: Callable[..., None] = intrinsic(_store)
add: Callable[..., Any] = intrinsic(_add)
# ``nonzero(lanes)`` gives the bits of the floats that are not 0.
nonzero: Callable[..., Any] = intrinsic(_nonzero)
# ``spread(value, bits)`` has the value in the selected lanes, and 0 in the others.
spread: Callable[..., Any] = intrinsic(_spread)
# ``pack(array, index, lanes, bits)`` stores the selected lanes side by side, then rubbish.
pack: Callable[..., None] = intrinsic(_pack)
