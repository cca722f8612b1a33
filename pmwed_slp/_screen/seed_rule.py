"""What a *seed* is, and why every alignment of enough columns and identity has one.

Start at some column of an alignment, and count the columns that come before its first edit, its
second, and so on. With two constants, `spacing` and `lead`:

- the start is *dropped* once edit number t comes within the first t * spacing columns;
- before that, it is a *seed* once t * spacing + lead columns have passed with only t edits.

Suppose that no start is a seed. Begin at the first column, and anew after each edit that drops a
start. That cuts the alignment into stretches with at least one edit per `spacing` columns, and a
last one that is less than `lead` columns longer than that. So C columns with E edits have
C < E * spacing + lead. But E is at most C * (1 - identity), and the constants are chosen such that
spacing * (1 - identity) + lead / C <= 1 for the shortest alignment sought. So there is a seed.

A seed begins with a gram that has no edit, and so can be looked up. A start that is not dropped
within one window of the contexts counts as a seed too, so no other letters are ever needed. At 90%
and 100 columns, the gram has 8 letters, and the spacing and the lead are 8 and 20.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import UInt32s
from pmwed_slp._search.corpus.contexts import WIDTHS

WINDOW = WIDTHS[0]
BITS = 32  # letters of a gene that a lane holds after the gram
SHORTEST_GRAM, _LONGEST_GRAM = 3, 10
MOST_EDITS = WINDOW // SHORTEST_GRAM
_RARE_LEAD = 20  # so many letters hardly ever agree by chance


class SeedRule(NamedTuple):
    """The tables say how many of the gene's letters after the gram must be passed, as `passed`
    writes it. They are by t * t + t + d, for t edits that took d more letters of the gene than of
    the record."""

    gram: int
    edits: int  # a start that is not dropped after so many is a seed
    to_stay: UInt32s
    to_be_seed: UInt32s


def passed(letters: int) -> int:
    """Return a word with a zero for each letter passed, from the lowest bit. Less is further."""
    return (1 << BITS) - (1 << min(max(letters, 0), BITS))


def seed_rule(identity: Fraction, columns: int) -> SeedRule | None:
    """Return the rule for alignments of so many columns or more, or None if seeds are no help."""
    edits = 1 - identity
    to_spare = math.floor(columns * (1 - _LONGEST_GRAM * edits))
    lead = min(max(to_spare, min(_RARE_LEAD, columns // 2), 1), WINDOW)
    spacing = Fraction(WINDOW)
    if edits:
        spacing = min((1 - Fraction(lead, columns)) / edits, spacing)
    gram = min(math.floor(spacing), lead, _LONGEST_GRAM)
    if gram < SHORTEST_GRAM:
        return None
    last = max(math.ceil(WINDOW / spacing) - 1, 1)
    to_stay, to_be_seed = [], []
    for made in range(last + 1):
        for shift in range(-made, made + 1):
            # The columns so far are the gram, the gene's letters after it, and the record's extra.
            others = gram + (made - shift) // 2
            as_seed = min(math.ceil(made * spacing + lead) - others, WINDOW - gram + shift)
            to_be_seed.append(passed(as_seed))
            to_stay.append(passed(min(math.floor((made + 1) * spacing) - others, as_seed)))
    return SeedRule(gram, last, np.array(to_stay, np.uint32), np.array(to_be_seed, np.uint32))
