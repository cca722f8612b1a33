"""A pattern's *anchor*: a run of letters with the factor inf, such as a PAM.

No gap can lie within it, so it faces consecutive letters of the text. Looking for those near a
listed position is far cheaper than the dynamic program, and rules most positions out.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import local_array
from pmwed_slp._search.corpus.packed_text import SPARE, PackedText, read_letters
from pmwed_slp._search.engines.filtering import ByteCosts
from pmwed_slp._search.panel import Strands, row_forwards

_READ_BYTES = 2 * SPARE


@inline_step
def anchor_forwards(strands: Strands, job: int, anchor: tuple[int, int]) -> int:
    """Where the anchor of this start and size begins in the job's forward pattern."""
    start, size = anchor
    return strands.places[job].length - start - size if strands.windows[job].minus else start


@inline_step
def mark_letters(
    strands: Strands,
    costs: ByteCosts,
    classes: Bytes,
    job: int,
    anchor: tuple[int, int],
    faced: Bytes,
) -> None:
    """Give each letter a bit per position of the anchor that it can face."""
    start = anchor_forwards(strands, job, anchor)
    for letter in range(256):
        faced[letter] = 0
    for at in range(anchor[1]):
        row = costs.by_class[strands.windows[job].minus, row_forwards(strands, job, start + at)]
        for letter in range(256):
            faced[letter] |= (row[classes[letter]] <= costs.allowed) << at


@step
def keep_anchored(
    text: PackedText, faced: Bytes, size: int, span: tuple[int, int], starts: Ints
) -> int:
    """Move those starts to the front that have the anchor within this span after them."""
    (first, stop), kept, letters = span, 0, local_array(_READ_BYTES, np.uint8)
    for number in range(len(starts)):
        start, matched, seen = starts[number], 0, 0
        read_letters(text, start, stop, letters, 0)
        for at in range(first, stop):
            matched = (2 * matched + 1) & faced[letters[np.uint64(at)]]
            seen |= matched
        # A start of 0 may stand for one before the text, from which the span would be measured.
        starts[kept], kept = start, kept + (seen >> size - 1 | (start == 0))
    return kept
