"""How large the parts of a sweep are, given what k allows. This module compiles nothing."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Prices
from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._arrays import Rows, row_type

LEAF = 128  # columns; crossing them directly takes about as long as a few products
LONGEST_LEAF = 1 << 12
LEAST_STARTS = 16
RIM_PER_EDIT = 8
# No sum of two entries exceeds `dead` times this for each diagonal of the matrices: a path can
# follow the main diagonal for free, unless its slab is too short to get there.
_GROWTH_PER_DIAGONAL = 8

# A slab has `size` columns, and tiles numbered from -outermost to outermost. Tile t has the offsets
# within `half` of t * size. A whole matrix is the one tile of a slab whose `outermost` is 0.
LEVEL = row_type("size slabs outermost half first")


class Sizes(NamedTuple):
    length: int  # the pattern's
    edits: int  # the most in a hit, free substitutions included
    insertions: int
    deletions: int
    starts: int  # the most in a fragment
    below: int  # how far a fragment's band reaches beyond its first start
    above: int  # and beyond its last
    leaf: int
    rim: int  # this many letters at each end of the pattern are crossed directly

    @classmethod
    def of(cls, length: int, free_positions: int, prices: Prices, report: int) -> "Sizes":
        insertions, deletions = prices.insertions, prices.deletions
        paid, gaps = prices.k // prices.cheapest, insertions + deletions
        # A locus must also beat the other starts that reach its end.
        beyond = (deletions, insertions) if report in (STARTS, FRAGMENTS) else (gaps, gaps)
        # What a filter leaves of one match is a little wider than the gaps, and is one fragment.
        edits, starts = min(paid + free_positions, length), max(5 * gaps // 4 + 1, LEAST_STARTS)
        return cls(length, edits, insertions, deletions, starts, *beyond, LEAF, RIM_PER_EDIT * paid)

    @property
    def width(self) -> int:
        """The most diagonals in a fragment's band."""
        return self.below + self.starts + self.above

    @property
    def full_radius(self) -> int:
        """The radius of matrices that reach from any guide to all of its band."""
        return self.starts - 1 + max(self.insertions + self.below, self.deletions + self.above)

    @property
    def narrow_radius(self) -> int:
        """A radius that suffices unless the pattern matches itself at a shift of O(k).

        Past the rim, all that then lives is within k's worth of gaps of the guide.
        """
        return min(5 * max(self.insertions, self.deletions) // 4 + 4, self.full_radius)

    def leaf_within_memory(self, radius: int, most_entries: int) -> int:
        """Return the shortest leaf for which the matrices fit, or 0 if there is none."""
        leaf = self.leaf
        while lay_out(self.length, leaf, radius)[1] > most_entries:
            leaf *= 2
        return leaf if leaf == self.leaf or leaf <= min(LONGEST_LEAF, self.length) else 0

    def growth(self) -> int:
        """No sum exceeds `dead` times this: in a product, or as a row's depth in columns.py."""
        deepest = min(max(self.length, self.leaf), LONGEST_LEAF) + self.width + 16
        return max(_GROWTH_PER_DIAGONAL * (2 * self.full_radius + 1), deepest)

    def wave_entries(self) -> int:
        """The entries of the table that finds a guide; the waves have guards on both sides."""
        return (self.edits + 1) * (self.starts + self.insertions + self.deletions + 8)

    def most_stretches(self) -> int:
        return min(self.edits + 1, self.length // self.leaf)

    def most_legs(self) -> int:
        """Short legs lie only between stretches, and a trace halves one slab at a time."""
        halvings = self.length.bit_length()
        return (self.length + self.width) // self.leaf + self.most_stretches() + halvings + 2


def lay_out(length: int, leaf: int, radius: int) -> tuple[Rows, int]:
    """Return the levels for a pattern of this length, and the number of their entries."""
    levels, size, first = [], leaf, 0
    while size <= length:
        outermost, half = (-(-radius // size), size) if 2 * size < radius else (0, radius)
        levels.append((size, length // size, outermost, half, first))
        first += length // size * (2 * outermost + 1) * (2 * half + 1) ** 2
        size *= 2
    return np.array(levels, LEVEL), first
