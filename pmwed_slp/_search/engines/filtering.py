"""What the filters of scan and seeds share, on the way from a plan to the sites to verify.

Both filters read the text forwards. For the minus strand they take the pattern's reverse
complement, and price each pair of letters as their complements.
"""

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Bytes, Rows, letters_of
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.candidates import RANGE, Candidates
from pmwed_slp._search.verifying.sites import sites_of_candidates
from pmwed_slp._search.window import Window

AS_COMPLEMENTS = np.append(letters_of(COMPLEMENT), NO_LETTER)
NO_SITES = np.empty(0, RANGE)


def forwards(query: Query, window: Window) -> tuple[bytes, Bytes]:
    """Return the pattern as it reads in the forward text, and which of its letters are free."""
    letters, free = bytes(query.pattern), query.budget.free
    if window.minus:
        return letters.translate(COMPLEMENT)[::-1], free[AS_COMPLEMENTS[:-1]]
    return letters, free


def reach_of(query: Query, window: Window) -> tuple[int, int]:
    """The windows of the hits in which some piece lies as if the pattern started at 0."""
    insertions, deletions = query.prices.insertions, query.prices.deletions
    if window.minus:
        without_gaps = query.length + window.before - window.size
        return without_gaps - deletions, without_gaps + insertions + 1
    return -window.before - insertions, -window.before + deletions + 1


def sites_of(corpus: Corpus, contexts: Contexts, candidates: Candidates, window: Window) -> Rows:
    if not len(found := candidates.found()):
        return NO_SITES
    return sites_of_candidates(corpus.grammar, corpus.parents, contexts, found, window)
