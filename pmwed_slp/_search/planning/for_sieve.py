"""What a search of plain text needs to know: how far a hit reaches, and what sifting would take."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Floats, Ints
from pmwed_slp._jit.buffers import BufferFull
from pmwed_slp._search.corpus.lanes import aligned, classes_of
from pmwed_slp._search.corpus.transposing import Translation
from pmwed_slp._search.engines.neighbours import Trie
from pmwed_slp._search.engines.plan import NearSeeds, Scan
from pmwed_slp._search.engines.scan import pieces_of
from pmwed_slp._search.engines.sellers import ROW_BYTES
from pmwed_slp._search.engines.sieve import CELL, Sieve
from pmwed_slp._search.engines.word_sieve import LONGEST_WORD, STRIDE, WordSieve
from pmwed_slp._search.measured import MEASURED
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Panel, Strands, cannot_match, grouped
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.estimates import Estimator, Shape
from pmwed_slp._search.planning.planner import SCAN, SEEDS, asked_for
from pmwed_slp._search.query import LONGEST_EXPANDED, Searched, Wanted

_PANEL_SIZE = 1024
_MOST_PATTERNS, _MOST_PANELS = 1 << 14, 256


class Reach(NamedTuple):
    """Whether and how a hit starts at s depends on the letters from s - before up to s + after."""

    before: int
    after: int

    @property
    def span(self) -> int:
        return self.before + self.after


Sieves = tuple[WordSieve | Sieve, ...]  # each takes what the one before it has kept


class _Group(NamedTuple):
    """The jobs of one shape in a panel, which share their plans."""

    panel: Panel
    strands: Strands
    jobs: Ints
    model: Estimator


class Sifting(NamedTuple):
    reach: Reach
    sieves: Sieves  # none if compressing is quicker whatever the text
    nanoseconds: float  # per letter, with the search of what they keep


def panels_of(text: Searched, patterns: Sequence[Pattern], options: Options) -> Iterator[Panel]:
    """Price the patterns for a text that is still being read."""
    for group in grouped(patterns, options, _PANEL_SIZE):
        if not cannot_match(patterns[group.start]):
            own = patterns[group.start : group.stop]
            yield Panel(text, group.start, own, options, Wanted.COUNT)


def sifting(
    text: Searched, shares: Floats, patterns: Sequence[Pattern], options: Options
) -> Sifting:
    """`shares` are those of the text's letters, and 0 for all others."""
    before = after = 1
    panels: list[Panel] = []
    may_sift = options.may_filter and text.letters and len(patterns) <= _MOST_PATTERNS
    for panel in panels_of(text, patterns, options):
        length, insertions = int(panel.lengths.max()), panel.prices.insertions
        gaps = insertions + (panel.prices.deletions if options.overhang is None else length)
        before, after = max(before, gaps + 1), max(after, length + insertions + gaps + 1)
        may_sift = may_sift and length <= LONGEST_EXPANDED and len(panels) < _MOST_PANELS
        panels += [panel] if may_sift else []
    reach = Reach(before, after)
    ways = list(_ways(text.alphabet, shares, panels, reach)) if may_sift and panels else []
    time, sieves = min(ways, key=lambda way: way[0], default=(math.inf, ()))
    return Sifting(reach, sieves, time)


def _ways(
    alphabet: Alphabet, shares: Floats, panels: list[Panel], reach: Reach
) -> Iterator[tuple[float, Sieves]]:
    kept, asked = reach.span + 2 * CELL, asked_for(panels[0].options)  # letters, for each match
    per_match = MEASURED.excerpt + MEASURED.distinct_letter * kept
    groups = [group for panel in panels for group in _group_by_shape(panel, shares)]
    scans = [SCAN.estimate_sieve(group.model, per_match) for group in groups]
    scanning = MEASURED.transposed_letter + _nanoseconds(groups, scans)
    compressing = MEASURED.repeated_letter + MEASURED.distinct_letter + MEASURED.searched_letter
    scan = _sieve(groups, scans, shares) if asked is not SEEDS and scanning < compressing else None
    if scan:
        yield scanning, (scan,)
    words = [SEEDS.estimate_words(group.model, per_match, LONGEST_WORD) for group in groups]
    if asked is SCAN or not alphabet.is_nucleic or _nanoseconds(groups, words) == math.inf:
        return
    table, trie = WordSieve.empty(shares), Trie.empty()
    try:
        for group, plan in zip(groups, words, strict=True):
            table.add(group.panel, group.strands, group.jobs, plan.pieces, trie)
    except BufferFull:
        return
    listed, matched = table.chances.tolist()
    looking = MEASURED.word_letter + listed / STRIDE * MEASURED.word_entry
    yield looking + matched * per_match, (table,)
    if scan:
        rescanning = min(matched * kept, 1) * (scanning + MEASURED.kept_letter)
        yield looking + MEASURED.second_sieve + rescanning, (table, scan)


def _group_by_shape(panel: Panel, shares: Floats) -> Iterator[_Group]:
    strands, jobs = panel.strands(), defaultdict(list)
    for job in range(len(strands.windows)):
        jobs[Shape.of(panel, job // len(panel.windows))].append(job)
    for own in jobs.values():
        model = Estimator(panel, own[0] // len(panel.windows), shares, MEASURED)
        yield _Group(panel, strands, np.array(own), model)


def _nanoseconds(groups: list[_Group], plans: Sequence[Scan | NearSeeds]) -> float:
    return 1e9 * sum(len(own.jobs) * plan.seconds for own, plan in zip(groups, plans, strict=True))


def _sieve(groups: list[_Group], plans: list[Scan], shares: Floats) -> Sieve:
    classes, all_tables, all_pieces, rows = classes_of(shares), [], [], 0
    for (panel, strands, jobs, _), plan in zip(groups, plans, strict=True):
        tables, pieces = pieces_of(panel, strands, jobs, plan.pieces, classes)
        pieces["first"] += rows
        # On either strand, a hit starts within so many letters of its window's start.
        pieces["high"] += panel.prices.insertions + panel.prices.deletions + 1
        rows += len(tables) // ROW_BYTES
        all_tables.append(tables)
        all_pieces.append(pieces)
    return Sieve(
        Translation.of(classes, bytes(np.flatnonzero(shares).tolist())),
        max(plan.width for plan in plans),
        np.concatenate(all_tables, out=aligned(rows * ROW_BYTES)),
        np.concatenate(all_pieces),
    )
