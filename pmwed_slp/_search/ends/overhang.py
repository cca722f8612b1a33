"""Overhang: the few starts from which a hit can reach an end of its record.

They are verified with prices in which both ends of a window's letters count as a record's. Windows
have a margin of one letter, so no hit reaches an end that is not real.
"""

import re
from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Ints, Strings, runs_within
from pmwed_slp._grammar.text import Text
from pmwed_slp._search.engines.filters import Turn
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.listing.panel_hits import Listing
from pmwed_slp._search.planning.pillar_engine import obstacle
from pmwed_slp._search.stages import Search
from pmwed_slp._search.verifying.candidates import ENOUGH, RANGE, ByJob
from pmwed_slp._search.verifying.sites import sites_of
from pmwed_slp._search.window import JOB

_LEADING, _TRAILING = re.compile(rb"^(\d+)I"), re.compile(rb"(\d+)I$")


def overhanging_listings(search: Search, before: int) -> Iterator[Listing]:
    """Answer for the starts whose ordinary windows, with this `before`, are cut."""
    query = search.panel.query(0)
    if isinstance(query.pattern, Text) and not obstacle(query):
        return iter([_unexpanded(search, _near_ends(search, range(1), before))])
    ranges = np.full(len(search.panel), 4 * len(search.corpus.lengths))
    turns = (_near_ends(search, some, before) for some in runs_within(ranges, ENOUGH))
    return search.from_candidates(search.panel.strands(), turns)


def _unexpanded(search: Search, turn: Turn) -> Listing:
    from pmwed_slp._search.engines.pillar import Pillar

    corpus, query, found = search.corpus, search.panel.query(0), []
    for job, window in enumerate(query.windows):
        pillar = Pillar(corpus, query, window)
        narrow = np.array([window._replace(most_starts=pillar.most_starts)], JOB)
        sites = sites_of(corpus, narrow, turn.candidates, turn.spans[job : job + 1], 1, False)
        found.append(pillar.verify(sites.ranges, search.workers))
    return search.pattern_hits(0, found)


def _near_ends(search: Search, patterns: range, before: int) -> Turn:
    corpus, panel, prices = search.corpus, search.panel, search.panel.prices
    # By pattern, strand, record and end. Starts count in the pattern's direction at first.
    ranges = np.empty((len(patterns), len(panel.windows), len(corpus.lengths), 2), RANGE)
    ranges["of"] = corpus.parents.first_record + np.arange(len(corpus.lengths))[:, None]
    rows = panel.lengths[patterns.start : patterns.stop, None, None]
    low, high = np.zeros_like(ranges["low"][:, 0]), np.full_like(ranges["low"][:, 0], before)
    low[..., 1] = corpus.lengths - rows[..., 0] - prices.insertions
    high[..., 1] = low[..., 1] + prices.insertions + prices.deletions + 1
    for strand, window in enumerate(panel.windows):
        own = ranges[:, strand]
        own["low"], own["high"] = low - window.before, high - window.before
        if window.minus:
            mirror = corpus.lengths[:, None] - rows - prices.insertions
            own["low"], own["high"] = mirror - high, mirror - low
    jobs = len(patterns) * len(panel.windows)
    return Turn.of(ByJob(ranges.ravel(), np.arange(jobs + 1) * 2 * len(corpus.lengths)))


def with_soft_clips(lengths: Ints, rows: Batch) -> Batch:
    """Write S for the pattern's letters that hang over."""
    at_start, at_end = rows.start == 0, rows.end == lengths[rows.record]
    leads, trails = np.where(rows.minus, [at_end, at_start], [at_start, at_end])
    kinds, variant = np.unique(4 * rows.variant + 2 * leads + trails, return_inverse=True)
    cigars = []
    for kind in kinds.tolist():
        cigar = rows.cigars.at(kind >> 2)
        cigar = _LEADING.sub(rb"\1S", cigar) if kind & 2 else cigar
        cigars.append(_TRAILING.sub(rb"\1S", cigar) if kind & 1 else cigar)
    return rows._replace(
        variant=variant,
        cigars=Strings.of(cigars),
        matches=lambda: rows.matches().chosen(kinds >> 2),
    )
