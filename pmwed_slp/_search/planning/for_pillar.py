"""Whether the engine pillar serves a query, and whether it is the quickest.

It is asked twice: before any filter runs, and again when a filter has left its sites. Where a
periodic pattern meets periodic text, nearly every start passes, and each would need the band.
"""

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Rows
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.unit_edits import free_positions, unit_edits
from pmwed_slp._search.query import Query

MOST_EDITS = 1_000
LONGEST_FOR_FILTERS = 1 << 28
_LETTERS_PER_EDIT = 8  # with fewer, the paper's algorithm is Verify alone
_LONG = 1 << 23  # letters, from which aligning them all is slow
_LETTERS_PER_IPM_ROUND = 1_000  # filters take as long for these as 16 IPM queries do
_PERIODIC_LETTERS_PER_EDIT = 128
_CROWDED_CELLS = 1 << 22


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


def beats_filters(corpus: Corpus, query: Query) -> bool:
    """Whether solving every long rule is quicker than even reading the pattern's letters."""
    if (isinstance(query.pattern, bytes) and query.length <= _LONG) or obstacle(query):
        return False
    stretches = 1 + corpus.distinct_windows(query.length) / query.length
    solving = stretches * (unit_edits(query) + 1) ** 2 * _LETTERS_PER_IPM_ROUND
    return solving < query.length or query.length > LONGEST_FOR_FILTERS


def crowded_sites(query: Query, sites: Rows) -> Rows | None:
    """Return the sites joined up, if a filter left so many starts that pillar should take over."""
    if query.length < _PERIODIC_LETTERS_PER_EDIT * (query.budget.edits + 1):
        return None
    starts = int((sites["high"] - sites["low"]).sum())
    if starts * query.length < _CROWDED_CELLS or obstacle(query) or not has_breaks(query):
        return None
    apart = (sites["of"][1:] != sites["of"][:-1]) | (sites["low"][1:] != sites["high"][:-1])
    joined = sites[np.append(True, apart)]
    joined["high"] = sites["high"][np.append(apart, True)]
    usual = query.prices.insertions + query.prices.deletions + 16
    return joined if starts > 8 * usual * len(joined) else None
