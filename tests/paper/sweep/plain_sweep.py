"""Plain twins of the parts of the Õ(nk) algorithm. They share no code with the package."""

import math


def unit_edits(pattern, text, starts, diagonals):
    """The fewest edits that align the pattern from one of these starts, on these diagonals."""
    above = {}
    for row in range(len(pattern) + 1):
        costs = {}
        for column in (row + diagonal for diagonal in diagonals):
            if 0 <= column <= len(text):
                differs = row and column and pattern[row - 1] != text[column - 1]
                costs[column] = min(
                    0 if not row and column in starts else math.inf,
                    above.get(column - 1, math.inf) + differs,
                    above.get(column, math.inf) + 1,
                    costs.get(column - 1, math.inf) + 1,
                )
        above = costs
    return min(above.values(), default=math.inf)


def self_distances(pattern, columns, radius, price):
    """Return the matrix from the offsets before these columns to those after them.

    `price(a, b)` is an edit's, with None for no letter. Beyond the pattern, diagonals are free.
    """

    def from_left(offset):
        reached = {columns.start + offset: 0}
        for column in columns:
            letter, following = pattern[column], {}
            for row in range(column - radius, column + radius + 1):
                value, inside = reached.get(row, math.inf), 0 <= row < len(pattern)
                _relax(following, row + 1, value + (price(pattern[row], letter) if inside else 0))
                if inside:
                    _relax(reached, row + 1, value + price(pattern[row], None))
                if 0 <= row <= len(pattern):
                    _relax(following, row, value + price(None, letter))
            reached = following
        return [reached.get(columns.stop + offset, math.inf) for offset in offsets]

    offsets = range(-radius, radius + 1)
    return [from_left(offset) for offset in offsets]


def _relax(values, row, value):
    values[row] = min(value, values.get(row, math.inf))


def times_vector(matrix, vector):
    return [min(map(sum, zip(row, vector, strict=True))) for row in matrix]
