"""The types of a kernel's arguments, found without numba. Each signature is compiled on its own."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

CONTIGUOUS, ALIGNED, WRITABLE = 0x1, 0x100, 0x400  # as NumPy numbers an array's flags
ARRAY_FLAGS = CONTIGUOUS | ALIGNED | WRITABLE


class ArrayOf(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int
    flags: int


class TupleOf(NamedTuple):
    kind: type  # tuple, or a named one
    members: tuple[Any, ...]


Signature = ArrayOf | TupleOf | type  # the last is bool, int or float


def signature_of(value: Any) -> Signature:
    """All integers count as int64, so that a narrow one compiles no second copy."""
    if type(value) is np.ndarray:
        return ArrayOf(value.dtype, value.ndim, value.flags.num & ARRAY_FLAGS)
    if isinstance(value, tuple):
        return TupleOf(type(value), tuple(map(signature_of, value)))
    if isinstance(value, bool | np.bool_):
        return bool
    if isinstance(value, int | np.integer):
        if not -(1 << 63) <= int(value) < 1 << 63:
            raise OverflowError(f"a kernel takes integers of 64 bits, and {value} has more")
        return int
    if isinstance(value, float):
        return float
    raise TypeError(f"a kernel takes arrays, numbers and tuples, not {type(value).__name__}")


def spelled(signature: Signature) -> str:
    if isinstance(signature, ArrayOf):
        dtype = signature.dtype
        return f"{dtype.descr if dtype.names else dtype.str}{signature[1:]}"
    if isinstance(signature, TupleOf):
        fields = getattr(signature.kind, "_fields", "")
        return f"{signature.kind.__name__}{fields}({','.join(map(spelled, signature.members))})"
    return signature.__name__


def expected_objects(signature: Signature) -> Iterator[object]:
    """Yield the classes and dtypes that an entry point compares arguments with, in its order."""
    if isinstance(signature, ArrayOf):
        yield from (np.ndarray, signature.dtype)
    elif isinstance(signature, TupleOf):
        yield signature.kind
        for member in signature.members:
            yield from expected_objects(member)
    elif signature is not float:
        yield from (bool, np.bool_)
