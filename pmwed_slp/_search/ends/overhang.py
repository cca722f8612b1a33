"""Overhang: the few starts from which a hit can reach an end of its record.

`end_filter` rules out most ends. The others are verified with prices in which both ends of a
window's letters count as a record's. Windows have a margin of one letter, so no hit reaches an end
that is not real.
"""

import dataclasses
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Strings, runs_within
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import SLACK, Grammar, length_of
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.ends.end_filter import EndFilter, Ends, note_end
from pmwed_slp._search.engines.filters import CandidateSpans
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.listing.node_hits import NO_HITS
from pmwed_slp._search.listing.panel_hits import Listing
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.pillar_engine import obstacle
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.stages import Search
from pmwed_slp._search.verifying.candidates import ENOUGH, RANGE, ByJob
from pmwed_slp._search.verifying.sites import sites_of
from pmwed_slp._search.window import JOB

_LETTERS_PER_EDIT = 7  # in a middle that is rare by chance
_WORTH_A_SEARCH = 1 << 12  # edits times records
_LEADING, _TRAILING = re.compile(rb"^(\d+)I"), re.compile(rb"(\d+)I$")


def overhanging_listings(search: Search, ordinary: Panel) -> Iterator[Listing]:
    """Answer for the starts whose windows in the `ordinary` panel are cut by an end."""
    # Such a hit hangs over, or else lies within the gaps that k allows of the end.
    inset = ordinary.prices.insertions + ordinary.prices.deletions
    end_filter = EndFilter(ordinary, search.panel, inset)
    ends = _ends_to_filter(search, ordinary, end_filter.depth)
    near_ends = partial(_near_ends, search, end_filter, ends, ordinary.windows[0].before)
    query = search.panel.query(0)
    suits_pillar = not query.exact.opening and not search.panel.options.has_limits
    suits_pillar = suits_pillar and not query.drops_short_hits
    if isinstance(query.pattern, Text) and suits_pillar and not obstacle(query):
        return iter([_unexpanded(search, near_ends(range(1)))])
    ranges = np.full(len(search.panel), 4 * len(search.corpus.lengths))
    chunks = map(near_ends, runs_within(ranges, ENOUGH))
    return search.from_candidates(search.panel.strands(), chunks)


def _unexpanded(search: Search, near: CandidateSpans) -> Listing:
    from pmwed_slp._search.engines.pillar import Pillar

    corpus, query, found = search.corpus, search.panel.query(0), []
    for job, window in enumerate(query.windows):
        pillar = Pillar(corpus, query, window)
        narrow = np.array([window._replace(most_starts=pillar.most_starts)], JOB)
        sites = sites_of(corpus, narrow, near.candidates, near.spans[job : job + 1], 1, False)
        found.append(pillar.verify(sites.ranges, search.workers) if len(sites.ranges) else NO_HITS)
    return search.pattern_hits(0, found)


def _ends_to_filter(search: Search, ordinary: Panel, depth: int) -> list[Ends]:
    corpus, records = search.corpus, _records_with_a_middle(search, ordinary)
    if records is None:
        return corpus.remembered(("record ends", depth), partial(ends_of, corpus, depth))
    return ends_of(corpus, depth, records)


def _records_with_a_middle(search: Search, ordinary: Panel) -> Ints | None:
    """Return the records with a hit of a pattern's middle, which never hangs over, if they are few.

    With many edits the end filter is slow, while a long middle is as quick to find as the pattern.
    """
    corpus, panel, edits = search.corpus, search.panel, ordinary.budget.edits
    margin, most = panel.prices.deletions, len(corpus.lengths) // 8
    is_plain = not len(panel.rows) and all(isinstance(each, bytes) for each in panel.patterns)
    is_long = panel.shortest - 2 * margin >= _LETTERS_PER_EDIT * (edits + 1)
    if not (is_plain and is_long and edits * len(corpus.lengths) >= _WORTH_A_SEARCH):
        return None
    k = panel.exact.k * panel.exact.unit
    middles = [Pattern("", bytes(it)[margin : len(it) - margin], None, k) for it in panel.patterns]
    options = dataclasses.replace(
        panel.options, overhang=None, min_overlap=None, best=True, engine="auto"
    )
    has_middle = np.zeros(len(corpus.lengths), np.bool_)
    search = search._replace(panel=Panel(corpus, 0, middles, options, Wanted.ROWS))
    for listing in search.listings():
        for batch in listing.batches():
            has_middle[batch.record] = True
        if np.count_nonzero(has_middle) > most:
            return None
    return np.flatnonzero(has_middle)


def _near_ends(
    search: Search, end_filter: EndFilter, ends: list[Ends], before: int, patterns: range
) -> CandidateSpans:
    corpus, panel, prices = search.corpus, search.panel, search.panel.prices
    jobs, parts = [], [np.empty(0, RANGE)]
    for strand, end, numbers, records in end_filter.survivors(ends, patterns):
        if not len(records):
            continue
        # These starts count in the pattern's direction. From `last`, a hit can just reach the end.
        last = corpus.lengths[records] - panel.lengths[patterns.start + numbers] - prices.insertions
        low, high = (last, last + prices.insertions + prices.deletions + 1) if end else (0, before)
        window, ranges = panel.windows[strand], np.empty(len(records), RANGE)
        ranges["of"] = corpus.parents.first_record + records
        if window.minus:
            ranges["low"], ranges["high"] = last - high, last - low
        else:
            ranges["low"], ranges["high"] = low - window.before, high - window.before
        parts.append(ranges)
        jobs.append(numbers * len(panel.windows) + strand)
    job = np.concatenate([np.empty(0, np.int64), *jobs])
    order = job.argsort(kind="stable")
    firsts = job[order].searchsorted(np.arange(len(patterns) * len(panel.windows) + 1))
    return CandidateSpans.of(ByJob(np.concatenate(parts).take(order), firsts))


def ends_of(corpus: Corpus, depth: int, records: Ints | None = None) -> list[Ends]:
    """Return the heads, and the tails, of these records or of all."""
    records = np.arange(len(corpus.lengths)) if records is None else records
    classes, roots = np.zeros((2, len(records), depth), np.uint8), corpus.parents.roots[records]
    _note_ends(corpus.grammar, roots, np.empty(depth + SLACK, np.uint8), classes)
    return [ends._replace(records=records[ends.records]) for ends in map(Ends.of, classes)]


@kernel
def _note_ends(grammar: Grammar, roots: Ints, letters: Bytes, classes: Bytes) -> None:
    for record, root in enumerate(roots):
        length = length_of(grammar, root)
        size = min(length, classes.shape[2])
        extract(grammar, root, 0, size, letters, 0)
        note_end(letters, 0, 1, size, classes[0, record])
        extract(grammar, root, length - size, length, letters, 0)
        note_end(letters, size - 1, -1, size, classes[1, record])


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
