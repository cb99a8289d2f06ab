"""Putting a row of pixels through a table. A sweep does so to every pixel, for every setting."""

from typing import Any

from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from readoutbench._base.arrays import Array
from readoutbench._compile.inner import borrowing
from readoutbench._compile.probe import numba_is_familiar

_AT_ONCE, _PART, _BYTES = 32, 16, 256


@borrowing
def look_up(table: Array, places: Array, result: Array) -> None:
    """`result[:] = table[places]`."""
    done = 0
    while len(table) >= _BYTES and done + _AT_ONCE <= len(places):
        if not _look_up_many(table, places, result, done):
            break
        done += _AT_ONCE
    rest, of_rest = places[done:], result[done:]
    for at in range(len(rest)):
        of_rest[at] = table[rest[at]]


def _look_up_many(table: Array, places: Array, result: Array, first: int) -> bool:
    """Whether it has done `_AT_ONCE` of them, which plain Python cannot."""
    return False


@overload(_look_up_many, inline="always")
def _compiled(table, places, result, first):  # type: ignore[no-untyped-def]
    return lambda table, places, result, first: _by_shuffles(table, places, result, first)


@intrinsic  # type: ignore[untyped-decorator]
def _by_shuffles(typing_context: Any, table: Any, places: Any, result: Any, first: Any) -> Any:
    """Look up `_AT_ONCE` bytes, in 0.4 of the time. False for other arrays, and without AVX2.

    A shuffle looks up in 16 bytes. So the low bits are looked up in every part of the table, and
    each high bit then chooses between halves.
    """
    arrays = table, places, result

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        are_bytes = all(each.dtype == types.uint8 and each.layout == "C" for each in arrays)
        if not (are_bytes and _has_avx2(context)):
            return cgutils.false_bit

        def address(array: int, offset: Any, kind: Any) -> Any:
            data = context.make_array(arrays[array])(context, builder, arguments[array]).data
            return builder.bitcast(builder.gep(data, [offset]), kind.as_pointer())

        vector, part = (cgutils.ir.VectorType(cgutils.int8_t, n) for n in (_AT_ONCE, _PART))
        kind = cgutils.ir.FunctionType(vector, [vector, vector])
        shuffle = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pshuf.b")
        twice = cgutils.ir.VectorType(cgutils.int32_t, _AT_ONCE)([*range(_PART)] * 2)
        wanted = builder.load(address(1, arguments[3], vector), align=1)
        low_bits, found = builder.and_(wanted, vector(_PART - 1)), []
        for start in range(0, _BYTES, _PART):
            entries = builder.load(address(0, cgutils.int32_t(start), part), align=1)
            entries = builder.shuffle_vector(entries, entries, twice)
            found.append(builder.call(shuffle, [entries, low_bits]))
        for bit in (16, 32, 64, 128):
            is_set = builder.icmp_unsigned("!=", builder.and_(wanted, vector(bit)), vector(0))
            halves = zip(found[::2], found[1::2], strict=True)
            found = [builder.select(is_set, upper, lower) for lower, upper in halves]
        builder.store(found[0], address(2, arguments[3], vector), align=1)
        return cgutils.true_bit

    return types.boolean(*arrays, types.int64), generate


def _has_avx2(context: Any) -> bool:
    """Of the processor that numba compiles for, which the user may have named."""
    return numba_is_familiar() and "+avx2" in context.codegen().magic_tuple()[2]
