"""Lets compiled code use a plain Python class, so that one text serves both ways of running.

An instance lives on the stack of the function that makes it, and holds arrays as bare pointers.
LLVM can then keep it in registers, where a counted reference would cost more than the work.
"""

import inspect
import math
from typing import Annotated, Any, TypeVar

import numpy as np
from numba import carray
from numba.core import cgutils, imputils, types
from numba.core.datamodel import models
from numba.core.typing import signature, templates
from numba.extending import intrinsic, overload, overload_method, register_model

from readoutbench._compile.inner import INNER, as_is

Class = TypeVar("Class", bound=type)

OVERRUN = 8

Int32s = Annotated[Any, "int32"]
Uint16s = Annotated[Any, "uint16"]
Uint32s = Annotated[Any, "uint32"]
Int64s = Annotated[Any, "int64"]
Floats = Annotated[Any, "float64"]
_FIELD_TYPES: dict[Any, Any] = {
    bool: types.boolean,
    int: types.int64,
    float: types.float64,
    Int32s: types.CPointer(types.int32),
    Uint16s: types.CPointer(types.uint16),
    Uint32s: types.CPointer(types.uint32),
    Int64s: types.CPointer(types.int64),
    Floats: types.CPointer(types.float64),
}


def pointer(array: Any) -> Any:
    """Return an array's items, which compiled code does not check.

    The array must be contiguous, and must outlive the pointer.
    """
    return memoryview(array.reshape(-1))


def advanced(items: Any, count: int) -> Any:
    return items[count:]


def array_at(items: Any, shape: tuple[int, ...]) -> Any:
    """Turn a `pointer` back into an array."""
    return np.asarray(items)[: math.prod(shape)].reshape(shape)


def fill(items: Any, start: int, stop: int, value: int) -> None:
    """Fill a range. Compiled code writes vectors, so up to `OVERRUN` later items may change too."""
    for place in range(start, stop):
        items[place] = value


def count_ones(word: int) -> int:
    return word.bit_count()


def trailing_zeros(word: Any) -> int:
    """Count the zero bits below the lowest one. The word must not be 0."""
    return (int(word) & -int(word)).bit_length() - 1


def seldom(condition: bool) -> bool:
    """Mark a condition as rare, so that the compiler optimises for the other branch."""
    return condition


def compilable(cls: Class) -> Class:
    """Let compiled code make and use instances of a class, which takes no arguments.

    Its annotated attributes start at 0. One of another compilable class is made along with it.
    """
    hints = dict(each for base in cls.__mro__ for each in inspect.get_annotations(base).items())
    fields = {name: _FIELD_TYPES.get(hint) or _tuple_type(hint) for name, hint in hints.items()}
    parts = {name: hint for name, hint in hints.items() if isinstance(fields[name], _Object)}
    kind = type(f"{cls.__name__}Type", (_Object,), {"__module__": __name__})
    globals()[kind.__name__] = kind  # so that a stored signature finds it again
    _FIELD_TYPES[cls] = instance = kind(cls.__name__)
    _declare_fields(kind, fields)
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        overload_method(kind, name, jit_options=INNER)(as_is(method))

    def make_parts(self: Any) -> None:
        vars(self).update({name: part() for name, part in parts.items()})

    for name, value in (dict.fromkeys(fields, 0) | {"__init__": make_parts}).items():
        setattr(cls, name, value)

    @intrinsic  # type: ignore[untyped-decorator]
    def allocate(typing_context: Any) -> Any:
        def generate(context: Any, builder: Any, *_: Any) -> Any:
            return cgutils.alloca_once(
                builder, context.get_value_type(instance).pointee, zfill=True
            )

        return instance(), generate

    # Inlined by numba, since it must be on the caller's stack.
    overload(cls, inline="always")(lambda: lambda: allocate())
    return cls


class _Object(types.Type):  # type: ignore[misc]
    """numba gives this type to a compilable class.

    A value is a pointer; a part is stored inline.
    """


def _tuple_type(kind: Any) -> Any:
    """Return numba's type for a `NamedTuple` of numbers."""
    return types.NamedTuple([_FIELD_TYPES[each] for each in kind.__annotations__.values()], kind)


def _declare_fields(kind: type, fields: dict[str, Any]) -> None:
    @register_model(kind)
    class Model(models.PrimitiveModel):  # type: ignore[misc]
        def __init__(self, manager: Any, numba_type: Any) -> None:
            values = [(each, manager.lookup(each).get_value_type()) for each in fields.values()]
            members = [v.pointee if isinstance(each, _Object) else v for each, v in values]
            super().__init__(
                manager, numba_type, cgutils.ir.LiteralStructType(members).as_pointer()
            )

    @templates.infer_getattr
    class Attributes(templates.AttributeTemplate):  # type: ignore[misc]
        key = kind

        def generic_resolve(self, owner: Any, name: str) -> Any:
            return fields.get(name)

    def address(builder: Any, owner: Any, name: str) -> Any:
        return cgutils.gep_inbounds(builder, owner, 0, list(fields).index(name))

    @imputils.lower_getattr_generic(kind)  # type: ignore[untyped-decorator]
    def read(context: Any, builder: Any, owner_type: Any, owner: Any, name: str) -> Any:
        place = address(builder, owner, name)
        return place if isinstance(fields[name], _Object) else builder.load(place)

    @imputils.lower_setattr_generic(kind)  # type: ignore[untyped-decorator]
    def write(context: Any, builder: Any, called: Any, arguments: Any, name: str) -> None:
        value = context.cast(builder, arguments[1], called.args[1], fields[name])
        builder.store(value, address(builder, arguments[0], name))


@intrinsic  # type: ignore[untyped-decorator]
def _data_of(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return signature(types.CPointer(array.dtype), array), generate


@intrinsic  # type: ignore[untyped-decorator]
def _advance(typing_context: Any, items: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return signature(items, items, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def _ones_of(typing_context: Any, word: Any) -> Any:
    return signature(types.int64, types.int64), lambda _, builder, __, words: builder.ctpop(*words)


@intrinsic  # type: ignore[untyped-decorator]
def _zeros_of(typing_context: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, words: builder.cttz(*words, cgutils.false_bit)


@intrinsic  # type: ignore[untyped-decorator]
def _expect_false(typing_context: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        bit = cgutils.bool_t
        kind = cgutils.ir.FunctionType(bit, [bit, bit])
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(expect, [arguments[0], cgutils.false_bit])

    return signature(types.boolean, types.boolean), generate


@intrinsic  # type: ignore[untyped-decorator]
def _store_vector(typing_context: Any, items: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        kind = cgutils.ir.VectorType(arguments[1].type, OVERRUN)
        vector = kind(None)
        for lane in range(OVERRUN):
            vector = builder.insert_element(vector, arguments[1], cgutils.int32_t(lane))
        builder.store(vector, builder.bitcast(arguments[0], kind.as_pointer()), align=1)

    return signature(types.none, items, items.dtype), generate


def _fill_by_vectors(items: Any, start: int, stop: int, value: int) -> None:
    _store_vector(_advance(items, start), value)
    while _expect_false(start + OVERRUN < stop):
        start += OVERRUN
        _store_vector(_advance(items, start), value)


overload(fill, jit_options=INNER)(as_is(_fill_by_vectors))
overload(count_ones, inline="always")(lambda word: lambda word: _ones_of(word))
overload(trailing_zeros, inline="always")(lambda word: lambda word: _zeros_of(word))
overload(seldom, inline="always")(lambda condition: lambda condition: _expect_false(condition))
overload(advanced, inline="always")(
    lambda items, count: lambda items, count: _advance(items, count)
)
overload(pointer, inline="always")(lambda array: lambda array: _data_of(array))
overload(array_at, inline="always")(lambda items, shape: lambda items, shape: carray(items, shape))
