"""The parse of docs/format.md in plain Python. A symbol is its content, as nested tuples."""

from collections import Counter
from functools import cache
from itertools import groupby, pairwise

from pmwed_slp._grammar.symbols import BLOCK, EMPTY, LEAF, PACKED

WEIGHTS = (0x9E37, 0x79B9, 0x7F4B, 0x7C15, 0xF39D, 0xC061, 0x5CED, 0xC835)
WORD = 1 << 64


def mix(state, word):
    product = ((state ^ word ^ 0x243F6A8885A308D3) % WORD) * 0x5851F42D4C957F2D
    return product // WORD ^ product % WORD


@cache
def hash_of(symbol):
    if isinstance(symbol, bytes):
        state = mix(0, len(symbol))
        if len(symbol) < 8:
            return mix(state, int.from_bytes(symbol, "big"))
        for start in [*range(0, len(symbol) - 8, 8), len(symbol) - 8]:
            state = mix(state, int.from_bytes(symbol[start : start + 8], "little"))
        return state
    copies, *children = symbol
    state = mix(1, copies)
    for child in children:
        state = mix(state, hash_of(child))
    return state


def leaves(text):
    hashes = {}
    for place in range(8, len(text) + 1):
        total = sum(map(int.__mul__, text[place - 8 : place], WEIGHTS)) % 65536
        hashes[place] = (total ^ total >> 7) * 0x2545 % 65536
    cuts = [
        place
        for place in range(24, len(text) - 15)
        if all(hashes[place] <= hashes[other] for other in range(place - 16, place + 17))
    ]
    return [text[start:end] for start, end in pairwise([0, *cuts, len(text)])]


def parse(text):
    if not text:
        return None
    items = leaves(text)
    while True:
        counted = [(item, len(list(run))) for item, run in groupby(items)]
        items = [item if copies == 1 else (copies, item) for item, copies in counted]
        if len(items) == 1:
            return items[0]
        signed = [(hash_of(item) + WORD // 2) % WORD for item in items]
        cuts = [
            at for at in range(2, len(items) - 1) if signed[at - 1] > signed[at] <= signed[at + 1]
        ]
        items = [(1, *items[start:end]) for start, end in pairwise([0, *cuts, len(items)])]


def pruned(roots):
    """Return the roots as docs/format.md has them pruned."""
    uses, waiting = Counter(), [(root, 2) for root in roots if root]
    while waiting:
        symbol, times = waiting.pop()
        if not uses[symbol] and not isinstance(symbol, bytes):
            waiting += [(child, min(symbol[0], 2)) for child in symbol[1:]]
        uses[symbol] += times

    def are_joined(left, right):
        if not isinstance(left, bytearray) or not isinstance(right, bytearray):
            return False
        is_alike = bool(left.strip(b"ACGT")) == bool(right.strip(b"ACGT"))
        return is_alike and len(left) + len(right) <= 65536

    @cache
    def items_of(symbol):
        """What stands for a symbol in its parent. Letters that may be joined are a bytearray."""
        if isinstance(symbol, bytes):
            return [bytearray(symbol) if uses[symbol] == 1 else symbol]
        items = []
        for first, *others in map(items_of, symbol[1:]):
            if items and are_joined(items[-1], first):
                first = items.pop() + first
            items += [first, *others]
        if uses[symbol] == 1 and symbol[0] == 1 and len(items) < 8:
            return items
        items = [bytes(item) if isinstance(item, bytearray) else item for item in items]
        return items if len(items) == symbol[0] == 1 else [(symbol[0], *items)]

    return [root and items_of(root)[0] for root in roots]


def content(grammar, root):
    """Return a symbol of a real grammar in the same form."""
    if root == EMPTY:
        return None
    length, _, first, arity, _, kind = grammar.symbols[root].tolist()
    if kind == LEAF:
        return grammar.letters[first : first + length].tobytes()
    if kind == PACKED:
        places = range(first, first + length)
        return bytes(b"ACTG"[grammar.letters[at // 4] >> 2 * (at % 4) & 3] for at in places)
    children = grammar.children[first : first + arity]
    copies = 1 if kind == BLOCK else length // int(grammar.symbols["length"][children[0]])
    return (copies, *(content(grammar, child) for child in children))
