"""64-byte vectors as numba values. LLVM splits them where registers are narrower.

A vector's lanes have the element type of the array that it was loaded from: 64 of uint8, 32 of
uint16, or 8 of int64.
"""

from collections.abc import Callable
from typing import Any

from pmwed_slp._jit.decorators import Later, intrinsic, literal_intrinsic
from pmwed_slp._jit.words import cgutils, element_pointer, ir, types

_numba_setup = Later("pmwed_slp._jit.numba_setup")
_vector_type = Later("pmwed_slp._jit.vector_type")


def _i32(value: int) -> Any:
    return ir.IntType(32)(value)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _pick(builder: Any, left: Any, right: Any, lanes: Any) -> Any:
    lanes = list(lanes)
    return builder.shuffle_vector(
        left, right, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    )


@intrinsic
def load(typing: Any, array: Any, at: Any) -> Any:
    vector = _vector_type.Vector(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = element_pointer(context, builder, array, args[0], args[1], vector.width)
        return builder.load(builder.bitcast(pointer, vector.llvm.as_pointer()), align=1)

    return vector(array, types.int64), emit


@intrinsic
def load_widened(typing: Any, letters: Any, at: Any) -> Any:
    """Load 32 bytes into lanes of uint16."""
    vector = _vector_type.Vector(types.uint16)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = element_pointer(context, builder, letters, args[0], args[1], 32)
        narrow = builder.bitcast(pointer, ir.VectorType(ir.IntType(8), 32).as_pointer())
        return builder.zext(builder.load(narrow, align=1), vector.llvm)

    return vector(letters, types.int64), emit


@intrinsic
def load_repeated(typing: Any, letters: Any, at: Any) -> Any:
    """Load 16 bytes, four times over."""
    vector = _vector_type.Vector(types.uint8)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = element_pointer(context, builder, letters, args[0], args[1], 16)
        narrow = builder.bitcast(pointer, ir.VectorType(ir.IntType(8), 16).as_pointer())
        once = builder.load(narrow, align=1)
        return _pick(builder, once, once, [*range(16)] * 4)

    return vector(letters, types.int64), emit


@intrinsic
def load_quarters(typing: Any, letters: Any, at: Any, stride: Any) -> Any:
    """Load 16 bytes from each of four places, `stride` apart."""
    vector = _vector_type.Vector(types.uint8)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow, place, parts = ir.VectorType(ir.IntType(8), 16).as_pointer(), args[1], []
        for _ in range(4):
            pointer = element_pointer(context, builder, letters, args[0], place, 16)
            parts.append(builder.load(builder.bitcast(pointer, narrow), align=1))
            place = builder.add(place, args[2])
        low, high = (_pick(builder, parts[at], parts[at + 1], range(32)) for at in (0, 2))
        return _pick(builder, low, high, range(64))

    return vector(letters, types.int64, types.int64), emit


@intrinsic
def load_unpacked(typing: Any, packed: Any, at: Any, choices: Any) -> Any:
    """Load 64 two-bit codes from the code `at` on. Each picks one of the low bytes of `choices`."""
    vector = _vector_type.Vector(types.uint8)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word, byte = ir.IntType(64), ir.IntType(8)
        pair = ir.VectorType(word, 2)

        def words(first: Any) -> Any:
            pointer = element_pointer(context, builder, packed, args[0], first, 16)
            return builder.load(builder.bitcast(pointer, pair.as_pointer()), align=1)

        def spread(value: Any, kind: Any) -> Any:
            first = builder.insert_element(kind(None), value, _i32(0))
            return _pick(builder, first, first, [0] * kind.count)

        def has_bit(codes: Any, bit: int) -> Any:
            masks = vector.llvm([bit << 2 * (lane % 4) for lane in range(64)])
            return builder.icmp_unsigned("!=", builder.and_(codes, masks), vector.llvm(None))

        first = builder.lshr(args[1], word(2))
        shift = spread(builder.shl(builder.and_(args[1], word(3)), word(1)), pair)
        low, high = words(first), words(builder.add(first, word(8)))
        aligned = _call(builder, "llvm.fshr.v2i64", pair, high, low, shift)
        aligned = builder.bitcast(aligned, ir.VectorType(byte, 16))
        codes = _pick(builder, aligned, aligned, [lane // 4 for lane in range(64)])
        zero, one, two, three = (
            spread(builder.trunc(builder.lshr(args[2], word(8 * code)), byte), vector.llvm)
            for code in range(4)
        )
        is_odd = has_bit(codes, 1)
        lower, upper = builder.select(is_odd, one, zero), builder.select(is_odd, three, two)
        return builder.select(has_bit(codes, 2), upper, lower)

    return vector(packed, types.int64, types.int64), emit


@intrinsic
def store(typing: Any, array: Any, at: Any, vector: Any) -> Any:
    assert array.dtype == vector.lane

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = element_pointer(context, builder, array, args[0], args[1], vector.width)
        builder.store(args[2], builder.bitcast(pointer, vector.llvm.as_pointer()), align=1)

    return types.none(array, types.int64, vector), emit


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """A vector with `value` in every lane; the lanes have its type."""
    vector = _vector_type.Vector(types.unliteral(value))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(vector.llvm(None), args[0], _i32(0))
        return _pick(builder, first, first, [0] * vector.width)

    return vector(vector.lane), emit


def _lanewise(operation: Callable[[Any, Any, Any, Any], Any]) -> Any:
    def define(typing: Any, left: Any, right: Any) -> Any:
        assert left == right
        return left(left, right), lambda _, builder, __, args: operation(builder, left, *args)

    return intrinsic(define)


def _named(name: str) -> Callable[[Any, Any, Any, Any], Any]:
    def operation(builder: Any, vector: Any, left: Any, right: Any) -> Any:
        sign = "s" if vector.lane.signed else "u"
        full_name = f"llvm.{sign}{name}.v{vector.width}i{vector.lane.bitwidth}"
        return _call(builder, full_name, vector.llvm, left, right)

    return operation


add = _lanewise(lambda builder, _, left, right: builder.add(left, right))
subtract = _lanewise(lambda builder, _, left, right: builder.sub(left, right))
multiply = _lanewise(lambda builder, _, left, right: builder.mul(left, right))
xor = _lanewise(lambda builder, _, left, right: builder.xor(left, right))
bitwise_and = _lanewise(lambda builder, _, left, right: builder.and_(left, right))
shift_lanes_right = _lanewise(lambda builder, _, left, right: builder.lshr(left, right))
add_saturating = _lanewise(_named("add.sat"))
minimum = _lanewise(_named("min"))


def _interleaving(first: int) -> Any:
    lanes = [
        side + quarter + first + at
        for quarter in range(0, 64, 16)
        for at in range(8)
        for side in (0, 64)
    ]
    return _lanewise(lambda builder, _, left, right: _pick(builder, left, right, lanes))


# Within each 16 bytes, take the low or the high eight of two vectors in turns.
interleave_low, interleave_high = _interleaving(0), _interleaving(8)


def _comparison(relation: str) -> Any:
    def define(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            compare = builder.icmp_signed if left.lane.signed else builder.icmp_unsigned
            bits = builder.bitcast(compare(relation, *args), ir.IntType(left.width))
            return bits if left.width == 64 else builder.zext(bits, ir.IntType(64))

        assert left == right
        return types.int64(left, right), emit

    return intrinsic(define)


# Each gives an int64 whose bit i tells of lane i.
lanes_equal = _comparison("==")
lanes_at_most = _comparison("<=")


@literal_intrinsic
def slide(typing: Any, earlier: Any, vector: Any, places: Any) -> Any:
    """Move the lanes up by a constant, and fill from the top of the earlier vector."""
    if not isinstance(places, types.IntegerLiteral):
        return None
    first = vector.width - places.literal_value

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _pick(builder, args[0], args[1], range(first, first + vector.width))

    return vector(earlier, vector, places), emit


_BYTE_SHUFFLES = (
    ("avx512bw", 64, "llvm.x86.avx512.pshuf.b.512"),
    ("avx2", 32, "llvm.x86.avx2.pshuf.b"),
    ("ssse3", 16, "llvm.x86.ssse3.pshuf.b.128"),
)


@intrinsic
def look_up(typing: Any, table: Any, codes: Any) -> Any:
    """table[code] in each byte lane. Codes are below 16, and the table repeats every 16 lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for feature, width, name in _BYTE_SHUFFLES:
            if _numba_setup.target().has(feature):
                return _shuffle_in_parts(builder, name, width, *args)
        result = codes.llvm(None)
        for lane in map(_i32, range(64)):
            value = builder.extract_element(args[0], builder.extract_element(args[1], lane))
            result = builder.insert_element(result, value, lane)
        return result

    return codes(table, codes), emit


def _shuffle_in_parts(builder: Any, name: str, width: int, table: Any, codes: Any) -> Any:
    table = _pick(builder, table, table, range(width))
    parts = [
        _call(builder, name, table.type, table, _pick(builder, codes, codes, range(at, at + width)))
        for at in range(0, 64, width)
    ]
    while len(parts) > 1:
        width *= 2
        parts = [
            _pick(builder, parts[at], parts[at + 1], range(width)) for at in range(0, len(parts), 2)
        ]
    return parts[0]


@intrinsic
def turn_around(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _pick(builder, args[0], args[0], reversed(range(vector.width)))

    return vector(vector), emit


@intrinsic
def gather(typing: Any, table: Any, base: Any, letters: Any, at: Any) -> Any:
    """table[base + letters[at + lane]] in each lane."""
    vector = _vector_type.Vector(table.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = element_pointer(context, builder, table, args[0], args[1], 256)
        source = element_pointer(context, builder, letters, args[2], args[3], vector.width)
        result = vector.llvm(None)
        for lane in map(_i32, range(vector.width)):
            letter = builder.zext(builder.load(builder.gep(source, [lane])), ir.IntType(64))
            result = builder.insert_element(result, builder.load(builder.gep(row, [letter])), lane)
        return result

    return vector(table, types.int64, letters, types.int64), emit
