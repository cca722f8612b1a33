"""A binary parse of a slice's letters, in which equal stretches parse alike but at their ends.

Each round turns runs of one symbol into sums of its powers of two, and then pairs the neighbours
that are shorter, or else hash lower, than the pairs beside them. So an edit changes O(1) symbols at
each scale. Symbols are numbered by their children, never by a hash alone.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._jit.words import highest_bit, mix, shift_right

# A node is a symbol or a box. A symbol has two children and a length; nodes 0 to 255 are letters.
# A box of the symbols a and b has the children ~a and b, its visits, and its matrix's place.
NODE = row_type("left right length visits matrix")
_LETTERS = 256
_SCALE_SHIFT = 56


class Nodes(NamedTuple):
    rows: Rows  # NODE
    slots: Ints  # a hash table of twice as many, a power of two
    used: Ints  # one count, which is 0 until `forget_nodes` has set them up

    @classmethod
    def of(cls, room: int) -> "Nodes":
        size = 1 << (room + 2 * _LETTERS).bit_length()
        return cls(np.empty(size, NODE), np.zeros(2 * size, np.int64), np.zeros(1, np.int64))


@step
def forget_nodes(nodes: Nodes) -> None:
    for slot in range(len(nodes.slots) if nodes.used[0] else 0):
        nodes.slots[slot] = 0
    for letter in range(_LETTERS):
        nodes.rows[letter].length = 1
    nodes.used[0] = _LETTERS


@step
def node_of(nodes: Nodes, left: int, right: int) -> int:
    slot = mix(mix(0, left), right) & (len(nodes.slots) - 1)
    while nodes.slots[slot]:
        number = nodes.slots[slot]
        if nodes.rows[number].left == left and nodes.rows[number].right == right:
            return number
        slot = (slot + 1) & (len(nodes.slots) - 1)
    number = nodes.used[0]
    need_capacity(number + 1, len(nodes.rows))
    node, nodes.slots[slot], nodes.used[0] = nodes.rows[number], number, number + 1
    node.left, node.right, node.visits, node.matrix = left, right, 0, 0
    return number


@step
def _pair(nodes: Nodes, left: int, right: int) -> int:
    symbol = node_of(nodes, left, right)
    nodes.rows[symbol].length = nodes.rows[left].length + nodes.rows[right].length
    return symbol


@allocating_step
def parse(nodes: Nodes, letters: Bytes, operations: Ints) -> int:
    """Return the symbol of at least one letter."""
    symbols, count = np.empty(len(letters), np.int64), len(letters)
    for at in range(count):
        symbols[at] = letters[at]
    while count > 1:
        operations[0] += count
        count = _pair_up(nodes, symbols[: _join_runs(nodes, symbols[:count])])
    return symbols[0]


@step
def _join_runs(nodes: Nodes, symbols: Ints) -> int:
    start = count = 0
    while start < len(symbols):
        power, end = symbols[start], start + 1
        while end < len(symbols) and symbols[end] == power:
            end += 1
        run, copies = -1, end - start
        while copies:
            if copies & 1:
                run = power if run < 0 else _pair(nodes, power, run)
            copies >>= 1
            if copies:
                power = _pair(nodes, power, power)
        symbols[count], count, start = run, count + 1, end
    return count


@inline_step
def _rank(nodes: Nodes, symbols: Ints, at: int) -> int:
    if at + 1 >= len(symbols):
        return 1 << 62
    left, right = symbols[at], symbols[at + 1]
    scale = highest_bit(nodes.rows[left].length + nodes.rows[right].length)
    return scale << _SCALE_SHIFT | shift_right(mix(mix(0, left), right), 64 - _SCALE_SHIFT)


@step
def _pair_up(nodes: Nodes, symbols: Ints) -> int:
    at = count = 0
    before, here = 1 << 62, _rank(nodes, symbols, 0)
    while at < len(symbols):
        after, symbol = _rank(nodes, symbols, at + 1), symbols[at]
        if here < before and here <= after:
            symbol, at = _pair(nodes, symbol, symbols[at + 1]), at + 1
            here, after = after, _rank(nodes, symbols, at + 1)
        symbols[count], count, at, before, here = symbol, count + 1, at + 1, here, after
    return count
