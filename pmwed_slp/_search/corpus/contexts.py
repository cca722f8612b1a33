"""The distinct contexts of a collection, laid out as one text. All filters search this text.

Any `width` consecutive letters of a record are a *window* here, which the record's end may cut
short. It lies in a leaf, or belongs to the lowest node that holds it. A *context* is the letters
of consecutive windows: some of a leaf's, or those that start in one child of a node and end after
it. Each occurrence of a context is a *place*.

Equal contexts are laid out once, in the order of the records, so most overlap their neighbours. A
context that begins or ends as an earlier one does *borrows* those windows. Only the others are
laid out, and their starts are its *body*. With a width of 4:

    record 1   ACG|TTA     windows  ACGT CGTT GTTA     text  ACGTTA
    record 2   ACG|TTC     windows  ACGT CGTT GTTC     text  ACGTTAGTTC, with a loan of two windows

So each window of each record is in the body of one context, and has one place: a place of that
context, or of one that borrows it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._search.corpus.bit_rows import BitRows, Landmarks
from pmwed_slp._search.corpus.draft import NO_CONTEXT, spelled
from pmwed_slp._search.corpus.packed_text import PackedText
from pmwed_slp._search.corpus.walk import draft_of

WIDTHS = (32, 64, 128, 256)

# The fields of a context, after START. Its places and loans end where the next row's begin.
BODY, FIRST_PLACE, FIRST_LOAN = 1, 2, 3
# Those of a loan: the windows from LOW up to HIGH of the lender's body are the borrower's too.
# The first of them starts AFTER - width letters after the borrower's body does.
BORROWER, LOW, HIGH, AFTER = range(4)


class Contexts(NamedTuple):
    text: PackedText
    width: int
    distinct: BitRows  # by START, and one more row that starts where the text ends
    landmarks: Landmarks  # of those
    places: BitRows  # NODE, and the OFFSET of the body; in a run, a place repeats with every copy
    loans: BitRows

    @property
    def size(self) -> int:
        return self.text.size


def lay_out(grammar: Grammar, roots: Ints, width: int, is_dna: bool) -> Contexts:
    """Each table of the draft is let go once it has served, as they are larger than the result."""
    size, letters, omitted, rows, places, contexts_of_places = draft_of(grammar, roots, width)
    text = PackedText.of(spelled(grammar, letters, omitted, size), size, is_dna)
    del letters
    places, first_places = places.grouped(contexts_of_places, len(rows))
    del contexts_of_places
    loans, first_loans = _loans(rows, width)
    starts, bodies = np.append(rows["start"], size), np.append(rows["body"], np.int16(0))
    distinct = BitRows.of(starts, bodies, first_places, first_loans)
    return Contexts(text, width, distinct, Landmarks.of(distinct, size), places, loans)


def _loans(rows: Rows, width: int) -> tuple[BitRows, Ints]:
    """Return the loans by lender, and where those of each begin."""
    early = np.flatnonzero(rows["front_lender"] != NO_CONTEXT).astype(np.int32)
    late = np.flatnonzero(rows["back_lender"] != NO_CONTEXT).astype(np.int32)
    lenders = np.append(rows["front_lender"][early], rows["back_lender"][late])
    fronts, backs = rows["front"][early], rows["back"][late]
    ends = rows["body"][lenders[len(early) :]]
    loans = BitRows.of(
        np.append(early, late),
        np.append(np.zeros_like(fronts), ends - backs),
        np.append(fronts, ends),
        np.append(width - fronts, width + rows["body"][late]),
    )
    return loans.grouped(lenders, len(rows))
