"""Columns whose entries have several sizes, and lie end to end."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pmwed_slp._arrays import Bools, Ints

_Element = TypeVar("_Element", bound=np.generic)
_Table = TypeVar("_Table", bound=tuple[Any, ...])


def starts_of(sizes: Ints | Bools) -> Ints:
    """Return where each entry begins, and then where the last one ends."""
    return np.append(0, np.cumsum(sizes))


def chosen_parts(column: NDArray[_Element], sizes: Ints, is_chosen: Bools) -> NDArray[_Element]:
    return column[is_chosen.repeat(sizes)]


def chosen_ended(column: bytes, ending: bytes, is_chosen: Bools) -> bytes:
    """As `chosen_parts`, where each entry ends in this byte."""
    data = np.frombuffer(column, np.uint8)
    sizes = np.diff(np.flatnonzero(data == ord(ending)), prepend=-1)
    return chosen_parts(data, sizes, is_chosen).tobytes()


def joined(tables: Sequence[_Table]) -> _Table:
    """Join named tuples of columns, which may hold further such tuples."""
    columns: list[Any] = []
    for parts in zip(*tables, strict=True):
        if isinstance(parts[0], tuple):
            columns.append(joined(parts))
        else:
            columns.append(
                b"".join(parts) if isinstance(parts[0], bytes) else np.concatenate(parts)
            )
    return type(tables[0])(*columns)
