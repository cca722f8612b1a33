"""Bleach-Commit dynamic puzzle matching: a changing row of ferns, kept as a few factors.

The puzzle's *segments* are the paper's puzzle pieces.

Each segment has a slot, and the slots are the leaves of a fixed binary tree. A change *bleaches*
the nodes above it: vectors then cross their children instead. A node *commits* to its children's
product once the vectors that crossed it unchanged have taken as long as that product does. So a
change costs O(k log k) in each of the next O(k) queries, and then O(k^2 log k) once.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, kernel, step
from pmwed_slp._jit.words import highest_bit, local_array
from pmwed_slp._paper.ferns.weights import WORK_PER_COLUMN, Weights, crossings_per_product, join

# Segments with one name have one fern. `tile` is the caller's.
PUZZLE_SEGMENT = row_type("slot name matrix tile")
NAMELESS = NO_MATRIX = -1
_PRODUCT = row_type("node left right name query crossings matrix committed")  # of two names
_QUERY, _NAMES, _MATRICES = range(3)


class Puzzle(NamedTuple):
    matrices: Ints
    segments: Rows  # PUZZLE_SEGMENT, by slot
    products: Rows  # _PRODUCT
    product_of: Ints  # by node: the product that it had last
    factors: Ints  # each a matrix, or ~n for the segment n, which has none
    used: Ints  # queries, names and matrices
    work: Ints


@allocating_kernel
def new_puzzle(
    width: int, matrices: tuple[int, int], names: int, segments: int, slots: int
) -> Puzzle:
    """`matrices` is their number and the room for each. The segments' names are below `names`."""
    products, used = np.empty(2 * segments, _PRODUCT), np.zeros(3, np.int64)
    for product in products:
        product.node, product.query, product.matrix = -1, -2, NO_MATRIX
    used[_NAMES] = names
    return Puzzle(
        np.empty(matrices, np.int64),
        np.empty(segments, PUZZLE_SEGMENT),
        products,
        np.zeros(slots, np.int64),
        np.empty(segments, np.int64),
        used,
        np.empty(WORK_PER_COLUMN * width, np.int64),
    )


@kernel
def take_matrix(puzzle: Puzzle) -> int:
    if puzzle.used[_MATRICES] == len(puzzle.matrices):
        return NO_MATRIX
    puzzle.used[_MATRICES] += 1
    return puzzle.used[_MATRICES] - 1


@kernel
def factor_puzzle(puzzle: Puzzle, weights: Weights, count: int, crossings: int) -> int:
    """Write the factors of the first `count` segments, and return how many there are."""
    # The open subtrees: the node that joins each to the one before, its name, and its matrix.
    nodes, names = local_array(66, np.int64), local_array(66, np.int64)
    matrices, segments, top, size = local_array(66, np.int64), puzzle.segments, -1, 0
    puzzle.used[_QUERY] += 1
    for at in range(count + 1):
        node = 1 << 62
        if 0 < at < count:
            slot, before = segments[at].slot, segments[at - 1].slot
            node = slot & -(1 << highest_bit(slot ^ before))  # their lowest common ancestor
        while top > 0 and nodes[top] & -nodes[top] < node & -node:
            top -= 1
            name, matrix = NAMELESS, NO_MATRIX
            if names[top] != NAMELESS and names[top + 1] != NAMELESS:
                number = _product(puzzle, nodes[top + 1], names[top], names[top + 1], crossings)
                name = puzzle.products[number].name
                matrix = _commit(puzzle, weights, number, matrices[top], matrices[top + 1])
            names[top], matrices[top] = name, matrix
            if matrix != NO_MATRIX:
                puzzle.factors[size - 2], size = matrix, size - 1
        if at < count:
            top, matrix = top + 1, segments[at].matrix
            nodes[top], names[top], matrices[top] = node, segments[at].name, matrix
            puzzle.factors[size], size = ~at if matrix == NO_MATRIX else matrix, size + 1
    weights.operations[0] += count
    return size


@inline_step
def _product(puzzle: Puzzle, node: int, left: int, right: int, crossings: int) -> int:
    products, query, number = puzzle.products, puzzle.used[_QUERY], puzzle.product_of[node]
    if products[number].node != node:
        number = 0
        while products[number].query >= query - 1:
            number += 1
        puzzle.product_of[node], products[number].node = number, node
        products[number].left = NAMELESS
    product = products[number]
    if product.left != left or product.right != right:
        product.left, product.right, product.name = left, right, puzzle.used[_NAMES]
        product.crossings = product.committed = 0
        puzzle.used[_NAMES] += 1
    product.query, product.crossings = query, product.crossings + crossings
    return number


@step
def _commit(puzzle: Puzzle, weights: Weights, number: int, left: int, right: int) -> int:
    """Return the product's matrix, if it is worth having and there is room."""
    product, matrices = puzzle.products[number], puzzle.matrices
    if left == NO_MATRIX or right == NO_MATRIX:
        return NO_MATRIX
    if not product.committed:
        if product.crossings < crossings_per_product(weights, len(puzzle.work) // WORK_PER_COLUMN):
            return NO_MATRIX
        if product.matrix == NO_MATRIX:
            product.matrix = take_matrix(puzzle)
        if product.matrix != NO_MATRIX:
            join(weights, matrices[left], matrices[right], matrices[product.matrix], puzzle.work)
            product.committed = 1
    return product.matrix
