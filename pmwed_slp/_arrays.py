"""Names for the array types in annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The element types are left open: to a type checker NumPy's scalars are not ints, while to numba
# they are.
Bytes = NDArray[Any]  # uint8
Ints = NDArray[Any]  # int64, unless a comment says otherwise
Rows = NDArray[Any]  # a structured dtype, named where the array is declared


def letters_of(data: bytes) -> Bytes:
    """Return a writable array: a read-only one would compile every kernel a second time."""
    return np.frombuffer(bytearray(data), np.uint8)
