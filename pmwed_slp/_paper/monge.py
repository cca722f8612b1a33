"""SMAWK, and (min,+) products and powers of square Monge matrices, stored flat and by rows.

Adding a vector to every row keeps a matrix Monge, so a product with a vector takes O(width) time,
and one with a matrix O(width^2). Each returns the number of entries that it read.
"""

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, kernel
from pmwed_slp._jit.words import copy, local_array

WORK_PER_ROW = 5  # entries that `work` needs


@inline_step
def _entry(matrix: Ints, strides: tuple[int, int], vector: Ints, row: int, column: int) -> int:
    return matrix[row * strides[0] + column * strides[1]] + vector[column]


@kernel
def smawk(matrix: Ints, strides: tuple[int, int], vector: Ints, out: Ints, work: Ints) -> int:
    """out[row] = the least matrix[row * strides[0] + column * strides[1]] + vector[column]."""
    width, ends = len(vector), local_array(66, np.int64)
    best_columns, columns = work[:width], work[width:]
    for column in range(width):
        columns[column] = column
    ends[0], ends[1], levels, reads = 0, width, 0, 0
    while width >> levels:  # each level has every other row, and no more columns than rows
        kept, base, spacing = 0, ends[levels + 1], 1 << levels
        for column in columns[ends[levels] : base]:
            while kept:
                row, rival, reads = kept * spacing - 1, columns[base + kept - 1], reads + 2
                rivals_value = _entry(matrix, strides, vector, row, rival)
                if rivals_value <= _entry(matrix, strides, vector, row, column):
                    break
                kept -= 1
            if kept < width >> levels:
                columns[base + kept], kept = column, kept + 1
        ends[levels + 2], levels = base + kept, levels + 1
    for level in range(levels - 1, -1, -1):  # a row's best column lies between its neighbours'
        at, spacing = ends[level + 1], 1 << level
        for row in range(spacing - 1, width, 2 * spacing):
            last = columns[ends[level + 2] - 1]
            if row + spacing < width:
                last = best_columns[row + spacing]
            best_columns[row] = columns[at]
            out[row] = _entry(matrix, strides, vector, row, columns[at])
            while columns[at] < last:
                at += 1
                value = _entry(matrix, strides, vector, row, columns[at])
                if value < out[row]:
                    best_columns[row], out[row] = columns[at], value
        reads += at - ends[level + 1] + (width + spacing) // (2 * spacing)
    return reads


@kernel
def multiply(left: Ints, right: Ints, width: int, out: Ints, work: Ints) -> int:
    reads = 0
    for at in range(0, width * width, width):
        reads += smawk(right, (1, width), left[at : at + width], out[at : at + width], work)
    return reads


@allocating_kernel
def multiply_by_power(total: Ints, matrix: Ints, width: int, exponent: int) -> int:
    """Replace `total` by its product with a power of the matrix, by squaring."""
    size, reads = width * width, 0
    square, product = np.empty(size, np.int64), np.empty(size, np.int64)
    work = np.empty(WORK_PER_ROW * width, np.int64)
    copy(square, 0, matrix, 0, size)
    while exponent:
        if exponent & 1:
            reads += multiply(total, square, width, product, work)
            copy(total, 0, product, 0, size)
        exponent >>= 1
        if exponent:
            reads += multiply(square, square, width, product, work)
            copy(square, 0, product, 0, size)
    return reads
