"""A pattern's *anchor*: a run of letters with the factor inf, such as a PAM.

No gap can lie within it, so it faces consecutive letters of the text. Looking for those near a
listed position is far cheaper than the dynamic program, and rules most positions out. It is done on
16 packed bases at once: in a mask, the lower of each base's two bits stands for that place.
"""

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import load_word
from pmwed_slp._search.corpus.packed_text import BASES, CELL, CELL_BYTES, PackedText
from pmwed_slp._search.panel import Strands, row_forwards

_EVERY_PLACE = 0x55555555


@inline_step
def anchor_forwards(strands: Strands, job: int, anchor: tuple[int, int]) -> int:
    """Where the anchor of this start and size begins in the job's forward pattern."""
    start, size = anchor
    return strands.places[job].length - start - size if strands.windows[job].minus else start


@inline_step
def mark_bases(
    strands: Strands, costs: Bytes, allowed: int, job: int, anchor: tuple[int, int], faced: Ints
) -> None:
    """For each position of the anchor and each base: a full mask if they can face each other."""
    start = anchor_forwards(strands, job, anchor)
    for at in range(anchor[1]):
        row = costs[strands.windows[job].minus, row_forwards(strands, job, start + at)]
        for base in range(BASES):
            faced[BASES * at + base] = _EVERY_PLACE * (row[base] <= allowed)


@step
def keep_anchored(
    text: PackedText, faced: Ints, size: int, span: tuple[int, int], starts: Ints
) -> int:
    """Move those starts to the front that have the anchor within this span after them.

    The span has at most CELL letters.
    """
    (first, stop), kept = span, 0
    places = _EVERY_PLACE >> 2 * (CELL - (stop - first - size + 1))
    for number in range(len(starts)):
        start, matched = starts[number], places
        bases = _bases_at(text, start + first) >> 2 * (CELL - (stop - first))
        for at in range(size - 1, -1, -1):
            a, c = faced[BASES * at], faced[BASES * at + 1]
            g, t = faced[BASES * at + 2], faced[BASES * at + 3]
            matched &= _select(bases >> 1, _select(bases, t, g), _select(bases, c, a))
            bases >>= 2
        # A start of 0 may stand for one before the text, from which the span would be measured.
        starts[kept], kept = start, kept + ((matched != 0) | (start == 0))
    return kept


@inline_step
def _bases_at(text: PackedText, position: int) -> int:
    """The 16 bases from this position on, with the first highest."""
    cells, skipped = load_word(text.data, (position >> 4) * CELL_BYTES), 2 * (position & CELL - 1)
    following = cells >> 32 & 0xFFFFFFFF
    return (cells << skipped | following >> 32 - skipped) & 0xFFFFFFFF


@inline_step
def _select(mask: int, where_set: int, elsewhere: int) -> int:
    return mask & where_set | ~mask & elsewhere
