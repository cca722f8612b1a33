"""Whether the engine pillar serves a query, and whether it is the quickest.

It is asked twice: before any filter runs, and again when a filter has left its sites. Where a
periodic pattern meets periodic text, nearly every start passes, and each would need the band.
"""

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.unit_edits import free_positions, unit_edits
from pmwed_slp._search.panel import LONGEST_IN_COMPANY
from pmwed_slp._search.planning.repeats import PERIODS_PER_EDIT, periodic_share, repeated_word
from pmwed_slp._search.query import Query

MOST_EDITS = 1_000
LONGEST_FOR_FILTERS = 1 << 28
_LETTERS_PER_EDIT = 8  # with fewer, the paper's algorithm is Verify alone
_LETTERS_FOR_VOTES = 64  # per edit; with fewer, breaks match by chance
_LONG = 1 << 23  # letters, from which aligning them all is slow
_LONGEST_PERIOD = 1 << 10  # a longer one leaves a filter with few sites

# Measured times, in nanoseconds.
_SET_UP = 800_000
_PARSED_LETTER = 15
_IPM = 2_500
_STRETCH = 60_000  # of starts that pillar takes together, if it needs more than IPM
_STRETCH_PER_SQUARED_EDIT = 5_000
_SITE = 500  # for a filter to settle it, and as much again for Verify
_SITE_LETTER = 1
_BAND_CELL = 5
_FILTERED_LETTER = 40  # of a very long pattern


def obstacle(query: Query) -> str:
    """Return why pillar cannot serve the query, or nothing if it can."""
    if query.budget.is_by_position:
        return "its costs depend on the position"
    edits, free = query.budget.edits, free_positions(query)
    if edits > MOST_EDITS:
        return f"k allows {edits:,} edits, and its limit is {MOST_EDITS:,}"
    if edits + free > MOST_EDITS:
        return (
            f"{free:,} of its letters, such as {as_text(query.free_letters[:1])!r}, face another "
            f"letter at no cost. Each counts as an edit, beside the {edits:,} that k allows, and "
            f"the limit is {MOST_EDITS:,}"
        )
    return ""


def has_breaks(query: Query) -> bool:
    """Whether the pattern is long enough for Analyze."""
    return query.length >= _LETTERS_PER_EDIT * unit_edits(query)


def beats_filters(corpus: Corpus, query: Query) -> str:
    """Return why pillar is quicker than any filter, or nothing if it may not be."""
    if query.length <= LONGEST_IN_COMPANY or obstacle(query):
        return ""
    edits = unit_edits(query)
    if not isinstance(query.pattern, bytes) or query.length > _LONG:
        stretches = 1 + corpus.distinct_windows(query.length) / query.length
        solving = stretches * 16 * (edits + 1) ** 2 * _IPM
        if solving < _FILTERED_LETTER * query.length or query.length > LONGEST_FOR_FILTERS:
            return "few rules are that long"
    return "pattern and text share a short period" * _would_swamp_filters(corpus, query, edits)


def _would_swamp_filters(corpus: Corpus, query: Query, edits: int) -> bool:
    """In text of the pattern's period, a filter settles a site for each copy, and all in vain."""
    longest = min(query.length // (PERIODS_PER_EDIT * max(edits, 1)), _LONGEST_PERIOD)
    if not _is_long(query, edits) or not (word := repeated_word(query, longest)):
        return False
    windows = corpus.distinct_windows(query.length)
    settling = windows / len(word) * _SITE
    if settling < _SET_UP:
        return False
    share = periodic_share(corpus, word)
    rejecting = windows / query.length * len(query.windows) * 8 * (edits + 1) * _IPM
    return share * settling > (1 - share) * rejecting + _SET_UP


def _is_long(query: Query, edits: int) -> bool:
    """Whether an outline can cut the pattern short. If not, pillar only adds to Verify's work."""
    return query.length >= PERIODS_PER_EDIT * (edits + 1) + 4 * edits**2


def _votes_tell(query: Query, edits: int) -> bool:
    """Whether breaks are long and rare enough to rule out most starts."""
    return query.length >= _LETTERS_FOR_VOTES * edits and not repeated_word(query, _band(query))


def _band(query: Query) -> int:
    """The diagonals that Verify needs for one hit."""
    return 2 * (query.prices.insertions + query.prices.deletions) + 2


def crowded_sites(corpus: Corpus, query: Query, sites: Rows) -> Rows | None:
    """Return the hulls of nearby sites, if pillar is quicker at those than Verify at the sites."""
    if not len(sites) or query.length < _LETTERS_FOR_VOTES * (query.budget.edits + 1):
        return None
    between = np.where(
        sites["of"][1:] == sites["of"][:-1], sites["low"][1:] - sites["high"][:-1], MAX_LENGTH
    )
    is_whole = sites["of"] < corpus.parents.first_record
    verifying = _verifying(query, sites["high"] - sites["low"], between, is_whole)
    solving = _SET_UP + isinstance(query.pattern, bytes) * query.length * _PARSED_LETTER
    if verifying < solving or obstacle(query):
        return None
    if not _is_long(query, edits := unit_edits(query)) and not _votes_tell(query, edits):
        return None
    apart = between > query.length
    hulls = sites[np.append(True, apart)]
    hulls["high"] = sites["high"][np.append(apart, True)]
    rounds = (hulls["high"] - hulls["low"]).sum(dtype=float) / query.length
    solving += len(hulls) * (
        2 * _IPM + _STRETCH * (edits > 0) + _STRETCH_PER_SQUARED_EDIT * edits**2
    )
    return hulls if solving + rounds * 16 * edits**2 * _IPM < verifying else None


def _verifying(query: Query, starts: Ints, between: Ints, is_whole: Ints) -> float:
    """Verify skips the rows of a lone hit. Where hits lie within a band, it fills every cell.

    The windows that a record's end cuts are mostly too short for a hit, and are only read.
    """
    band = _band(query)
    diagonals = np.maximum(starts - band, 0)
    diagonals[1:] += (starts[1:] + between) * (between < band)
    read = (len(starts) + 2 * int(is_whole.sum())) / 3
    per_row = read * _SITE_LETTER + int(diagonals[is_whole].sum()) * _BAND_CELL
    return len(starts) * _SITE + query.length * per_row
