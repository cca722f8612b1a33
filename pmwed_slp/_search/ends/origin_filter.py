"""Rules out circular records in which a long pattern cannot lie across the origin.

A *gram* is a word of q letters, so one edit spoils at most q of the pattern's. Two tests follow.

- A circle of n letters has at most n distinct grams, and needs all that a hit leaves unspoiled.
- A hit at the origin covers a long stretch on one side of it. Each disjoint gram of that stretch
  that the pattern lacks costs an edit, so unrelated text fails after a few.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import reverse_complement
from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._grammar.circles import extract_around
from pmwed_slp._grammar.symbols import SLACK, Grammar
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import hash_letters
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.panel import Panel

_LONGEST_HASHED = 1 << 20  # a longer pattern rules nothing out


class PatternGrams(NamedTuple):
    table: Bytes  # by hash: 1 if the pattern has the gram, on a strand that is searched
    size: int
    edits: int  # the most in a hit, counting those that are free
    shortest_circle: int

    @classmethod
    def of(cls, panel: Panel, number: int) -> "PatternGrams":
        length = int(panel.lengths[number])
        if length > _LONGEST_HASHED:
            return cls(np.ones(1, np.uint8), 1, length, 1)
        pattern = bytes(panel.patterns[number])
        free = panel.budget.count_free(pattern)
        table = np.zeros(8 << length.bit_length(), np.uint8)
        size, edits = length.bit_length() // 2 + 3, panel.budget.edits + free
        distinct = _mark_grams(letters_of(pattern), size, table)
        if panel.windows[-1].minus:
            _mark_grams(letters_of(reverse_complement(pattern)), size, table)
        return cls(table, size, edits, max(distinct - size * edits, 1))


def possible_records(corpus: Corpus, panel: Panel, window: int) -> Ints:
    """Return the records that may have a hit in a window of this size across the origin."""
    possible = np.zeros(len(corpus.lengths), np.bool_)
    for number, length in enumerate(panel.lengths.tolist()):
        grams, shortest_hit = PatternGrams.of(panel, number), length - panel.prices.deletions
        # A hit covers the letters at these distances from the origin, on one side or the other.
        near, far = window - shortest_hit, shortest_hit // 2
        records = corpus.searched(
            np.flatnonzero((corpus.lengths >= grams.shortest_circle) & ~possible)
        )
        passed = np.ones(len(records), np.uint8)
        if (far - near) // grams.size > grams.edits:
            letters = np.empty((grams.edits + 1) * grams.size + SLACK, np.uint8)
            roots = corpus.parents.roots[records]
            _test_sides(corpus.grammar, roots, near, far, grams, letters, passed)
        possible[records] = passed
    return np.flatnonzero(possible)


@kernel
def _mark_grams(pattern: Bytes, size: int, table: Bytes) -> int:
    """Return how many entries are new."""
    new = 0
    for at in range(len(pattern) - size + 1):
        slot = hash_letters(pattern, at, at + size) & (len(table) - 1)
        new += table[slot] == 0
        table[slot] = 1
    return new


@kernel
def _test_sides(
    grammar: Grammar,
    roots: Ints,
    near: int,
    far: int,
    grams: PatternGrams,
    letters: Bytes,
    passed: Bytes,
) -> None:
    size, table = grams.size, grams.table
    for record, root in enumerate(roots):
        passed[record] = 0
        for side in range(2):
            start = -far if side else near
            unread, spare = (far - near) // size, grams.edits
            while 0 <= spare < unread:
                count = spare + 1  # the fewest grams that could settle it
                extract_around(grammar, root, start, start + count * size, letters, 0)
                for at in range(0, count * size, size):
                    spare -= table[hash_letters(letters, at, at + size) & (len(table) - 1)] == 0
                start, unread = start + count * size, unread - count
            passed[record] |= spare >= 0
