"""Bleach-Commit dynamic puzzle matching: the product of a changing row of ferns with a zero vector.

Each piece has a slot, and the slots are the leaves of a fixed binary tree. A node keeps the product
of the *committed* pieces below it, until one of them changes. A *bleached* piece, one that is about
to change again, is in no product: a query applies it, and the products between, to the vector. So
a commit costs O(k^2 log k), and a query O(k log k) for each bleached piece.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, kernel
from pmwed_slp._jit.words import copy, highest_bit, local_array
from pmwed_slp._paper.monge import WORK_PER_ROW, multiply, smawk

PIECE = row_type("slot fern bleached")  # a committed piece's fern must never be overwritten
_PRODUCT = row_type("node left right stamp query")  # left and right are its factors' stamps
_QUERY, _STAMP = 0, 1


class Puzzle(NamedTuple):
    width: int
    ferns: int  # the first matrices are the caller's, and the others hold products
    matrices: Ints
    pieces: Rows  # PIECE, by slot
    products: Rows  # _PRODUCT
    product_of: Ints  # by node: the product that it had last
    factors: Ints
    clock: Ints
    work: Ints


@allocating_kernel
def new_puzzle(width: int, ferns: int, pieces: int, slots: int) -> Puzzle:
    products = np.empty(2 * pieces, _PRODUCT)
    for product in products:
        product.node = product.query = -2
    matrices = np.empty((ferns + len(products), width * width), np.int64)
    clock, work = np.zeros(2, np.int64), np.empty((WORK_PER_ROW + 1) * width, np.int64)
    clock[_STAMP] = ferns
    tables = (
        np.empty(pieces, PIECE),
        products,
        np.zeros(slots, np.int64),
        np.empty(pieces, np.int64),
    )
    return Puzzle(width, ferns, matrices, *tables, clock, work)


@kernel
def solve(puzzle: Puzzle, count: int, costs: Ints) -> None:
    """Write the least cost through the first `count` pieces, for each column of the first row."""
    # The open subtrees: the node that joins each to the one before, and whether it is a product.
    nodes, whole = local_array(66, np.int64), local_array(66, np.int64)
    pieces, factors, open_trees, size = puzzle.pieces, puzzle.factors, 0, 0
    puzzle.clock[_QUERY] += 1
    for at in range(count + 1):
        node = 1 << 62
        if 0 < at < count:
            node = pieces[at].slot & -(1 << highest_bit(pieces[at].slot ^ pieces[at - 1].slot))
        while open_trees > 1 and nodes[open_trees - 1] & -nodes[open_trees - 1] < node & -node:
            open_trees -= 1
            whole[open_trees - 1] &= whole[open_trees]
            if whole[open_trees - 1]:
                size -= 1
                factors[size - 1] = _product(
                    puzzle, nodes[open_trees], factors[size - 1], factors[size]
                )
        if at < count:
            nodes[open_trees], whole[open_trees] = node, not pieces[at].bleached
            factors[size], size, open_trees = pieces[at].fern, size + 1, open_trees + 1

    width = puzzle.width
    vector, work = puzzle.work[:width], puzzle.work[width:]
    for column in range(width):
        costs[column] = 0
    for at in range(size - 1, -1, -1):
        copy(vector, 0, costs, 0, width)
        smawk(puzzle.matrices[factors[at]], (width, 1), vector, costs, work)


@inline_step
def _stamp(puzzle: Puzzle, number: int) -> int:
    return number if number < puzzle.ferns else puzzle.products[number - puzzle.ferns].stamp


@inline_step
def _product(puzzle: Puzzle, node: int, left: int, right: int) -> int:
    products, query, number = puzzle.products, puzzle.clock[_QUERY], puzzle.product_of[node]
    if products[number].node != node:
        number = 0
        while products[number].query >= query - 1:
            number += 1
        puzzle.product_of[node], products[number].node, products[number].left = number, node, -1
    product = products[number]
    if product.left != _stamp(puzzle, left) or product.right != _stamp(puzzle, right):
        out = puzzle.matrices[puzzle.ferns + number]
        multiply(puzzle.matrices[left], puzzle.matrices[right], puzzle.width, out, puzzle.work)
        product.left, product.right = _stamp(puzzle, left), _stamp(puzzle, right)
        product.stamp, puzzle.clock[_STAMP] = puzzle.clock[_STAMP], puzzle.clock[_STAMP] + 1
    product.query = query
    return puzzle.ferns + number
