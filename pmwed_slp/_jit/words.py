"""Intrinsics on machine words. Hashes are int64 throughout, and their arithmetic wraps."""

from typing import Any

from pmwed_slp._arrays import Bytes
from pmwed_slp._jit.decorators import Later, inline_step, intrinsic, literal_intrinsic, step

ir, types, cgutils = Later("llvmlite.ir"), Later("numba.core.types"), Later("numba.core.cgutils")


def _i64(value: int) -> Any:
    return ir.IntType(64)(value)


def element_pointer(context: Any, builder: Any, kind: Any, array: Any, at: Any, span: Any) -> Any:
    """Emit the address of array[at]; with bounds checks on, check all `span` elements."""
    view = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        span = _i64(span) if isinstance(span, int) else span
        with builder.if_then(builder.icmp_signed(">", span, _i64(0))):
            cgutils.do_boundscheck(context, builder, at, view.nitems)
            last = builder.add(at, builder.sub(span, _i64(1)))
            cgutils.do_boundscheck(context, builder, last, view.nitems)
    return builder.gep(view.data, [at])


@intrinsic
def load_word(typing: Any, letters: Any, at: Any) -> Any:
    """The eight bytes letters[at : at + 8], little-endian."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = element_pointer(context, builder, letters, args[0], args[1], 8)
        return builder.load(builder.bitcast(pointer, ir.IntType(64).as_pointer()), align=1)

    return types.int64(letters, types.int64), emit


@intrinsic
def copy(typing: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """target[to : to + count] = source[start : start + count]; the two may overlap."""
    assert target.dtype == source.dtype

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        into = element_pointer(context, builder, target, args[0], args[1], args[4])
        out_of = element_pointer(context, builder, source, args[2], args[3], args[4])
        size = context.get_abi_sizeof(context.get_data_type(source.dtype))
        cgutils.raw_memmove(builder, into, out_of, args[4], size)

    return types.none(target, types.int64, source, types.int64, types.int64), emit


@literal_intrinsic
def local_array(typing: Any, size: Any, dtype: Any) -> Any:
    """An uninitialised array of constant size on the machine stack. It dies with its function."""
    if not isinstance(size, types.IntegerLiteral):
        return None
    kind = types.Array(dtype.instance_type, 1, "C")

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = context.get_data_type(kind.dtype)
        with builder.goto_entry_block():
            space = builder.alloca(ir.ArrayType(element, size.literal_value))
            space.align = 64
        array = context.make_array(kind)(context, builder)
        width = _i64(context.get_abi_sizeof(element))
        data = builder.bitcast(space, element.as_pointer())
        shape = [_i64(size.literal_value)]
        context.populate_array(
            array, data=data, shape=shape, strides=[width], itemsize=width, meminfo=None
        )
        return array._getvalue()

    return kind(size, dtype), emit


@intrinsic
def prefetch(typing: Any, array: Any, at: Any) -> Any:
    """Ask for array[at] ahead of its use. `at` may lie outside."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(8).as_pointer())
        arguments = [address, *map(ir.IntType(32), (0, 3, 1))]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in arguments])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments
        )

    return types.none(array, types.int64), emit


@intrinsic
def shift_right(typing: Any, word: Any, places: Any) -> Any:
    """A shift that brings in zeros."""
    return types.int64(types.int64, types.int64), lambda _, builder, __, args: builder.lshr(*args)


@intrinsic
def trailing_zeros(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


@intrinsic
def highest_bit(typing: Any, word: Any) -> Any:
    """The place of the highest set bit, or -1."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(_i64(63), builder.ctlz(args[0], ir.IntType(1)(0)))

    return types.int64(types.int64), emit


@intrinsic
def wide_product(typing: Any, left: Any, right: Any) -> Any:
    """The (high, low) words of the unsigned 128-bit product."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        product = builder.mul(
            builder.zext(args[0], ir.IntType(128)), builder.zext(args[1], ir.IntType(128))
        )
        high = builder.trunc(builder.lshr(product, ir.IntType(128)(64)), ir.IntType(64))
        return context.make_tuple(
            builder, signature.return_type, [high, builder.trunc(product, ir.IntType(64))]
        )

    return types.UniTuple(types.int64, 2)(types.int64, types.int64), emit


@inline_step
def mix(state: int, word: int) -> int:
    """Fold a word into a hash. The constants are part of the index format."""
    high, low = wide_product(state ^ word ^ 0x243F6A8885A308D3, 0x5851F42D4C957F2D)
    return high ^ low


@step
def hash_letters(letters: Bytes, start: int, end: int) -> int:
    """Hash letters[start:end]. The function is part of the index format."""
    state = mix(0, end - start)
    if end - start < 8:
        word = 0
        for at in range(start, end):
            word = word << 8 | letters[at]
        return mix(state, word)
    for at in range(start, end - 8, 8):
        state = mix(state, load_word(letters, at))
    return mix(state, load_word(letters, end - 8))


@step
def common_prefix(left: Bytes, left_at: int, right: Bytes, right_at: int, limit: int) -> int:
    """Count the equal letters from the two places on, up to `limit`."""
    if limit < 8:
        done = 0
        while done < limit and left[left_at + done] == right[right_at + done]:
            done += 1
        return done
    for done in range(0, limit - 8, 8):
        unequal = load_word(left, left_at + done) ^ load_word(right, right_at + done)
        if unequal:
            return done + (trailing_zeros(unequal) >> 3)
    unequal = load_word(left, left_at + limit - 8) ^ load_word(right, right_at + limit - 8)
    return limit - 8 + (trailing_zeros(unequal) >> 3)


@step
def common_suffix(left: Bytes, left_end: int, right: Bytes, right_end: int, limit: int) -> int:
    """Count the equal letters before the two places, up to `limit`."""
    done = 0
    while done + 8 <= limit:
        unequal = load_word(left, left_end - done - 8) ^ load_word(right, right_end - done - 8)
        if unequal:
            return done + 7 - (highest_bit(unequal) >> 3)
        done += 8
    while done < limit and left[left_end - done - 1] == right[right_end - done - 1]:
        done += 1
    return done
