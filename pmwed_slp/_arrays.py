"""Names for array types, and the form in which kernels take strings."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A kernel is compiled once for each element type that it is given, so mypy must tell them apart.
Bytes = NDArray[np.uint8]
Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
UInt32s = NDArray[np.uint32]
AnyInts = NDArray[np.integer[Any]]  # where the width depends on the text's size
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Rows = NDArray[np.void]  # a structured dtype, named where the array is declared


# In a kernel, a narrow integer passed on as it is would compile its callee a second time.
widened: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def letters_of(data: bytes) -> Bytes:
    """Return a writable array: a read-only one would compile every kernel a second time."""
    return np.frombuffer(bytearray(data), np.uint8)


def row_type(fields: str) -> np.dtype[Any]:
    """Return the structured type with these int64 fields."""
    return np.dtype([(name, np.int64) for name in fields.split()])


def steps(bounds: Ints) -> Ints:
    """As np.diff, in a tenth of its time for the few numbers of a quick search."""
    return bounds[1:] - bounds[:-1]


def nth_copies(times: Ints) -> Ints:
    """Number the copies that np.repeat would make of each element, from 0."""
    return np.arange(times.sum()) - np.repeat(np.cumsum(times) - times, times)


class Strings(NamedTuple):
    """Byte strings end to end: string i is data[offsets[i] : offsets[i + 1]]."""

    data: Bytes
    offsets: Ints

    @classmethod
    def of(cls, strings: Sequence[bytes]) -> "Strings":
        offsets = np.zeros(len(strings) + 1, np.int64)
        np.cumsum([len(string) for string in strings], out=offsets[1:])
        return cls(letters_of(b"".join(strings)), offsets)

    @classmethod
    def joined(cls, tables: Sequence["Strings"]) -> "Strings":
        sizes = np.concatenate([np.diff(table.offsets) for table in tables])
        data = np.concatenate([table.data[: table.offsets[-1]] for table in tables])
        return cls(data, np.append(0, sizes.cumsum()))

    def chosen(self, numbers: Ints) -> "Strings":
        starts = self.offsets[numbers]
        sizes = self.offsets[numbers + 1] - starts
        offsets = np.append(0, np.cumsum(sizes))
        data, shifts = np.empty(offsets[-1], np.uint8), starts - offsets[:-1]
        for some in runs_within(sizes, 1 << 16):  # an index takes 8 bytes for each letter
            own, low, high = slice(some.start, some.stop), offsets[some.start], offsets[some.stop]
            if len(some) == 1:
                data[low:high] = self.data[starts[some.start] :][: high - low]
            else:
                data[low:high] = self.data[shifts[own].repeat(sizes[own]) + np.arange(low, high)]
        return Strings(data, offsets)

    def cut(self, longest: int) -> "Strings":
        if steps(self.offsets).max(initial=0) <= longest:
            return self
        return Strings.of([self.at(number)[:longest] for number in range(len(self.offsets) - 1)])

    def replaced(self, numbers: Ints, others: "Strings") -> "Strings":
        count, both = len(self.offsets) - 1, Strings.joined([self, others])
        order = np.arange(count)
        order[numbers] = count + np.arange(len(numbers))
        return both.chosen(order)

    def at(self, number: int) -> bytes:
        return self.data[self.offsets[number] : self.offsets[number + 1]].tobytes()


def runs_within(weights: Ints, most: int) -> Iterator[range]:
    """Cut the items into consecutive runs that weigh at most `most`, or else are single."""
    if len(weights) == 1:
        yield range(1)
        return
    so_far, first = weights.cumsum(), 0
    while first < len(weights):
        stop = int(so_far.searchsorted(so_far[first] - weights[first] + most, "right"))
        yield range(first, stop := max(stop, first + 1))
        first = stop
