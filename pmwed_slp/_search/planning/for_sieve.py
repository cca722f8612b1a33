"""What a search of plain text needs to know: how far a hit reaches, and what sifting would take."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._jit.buffers import BufferFull
from pmwed_slp._search.corpus.lanes import aligned, classes_of
from pmwed_slp._search.corpus.transposing import Translation
from pmwed_slp._search.engines.neighbours import Trie
from pmwed_slp._search.engines.plan import Plan
from pmwed_slp._search.engines.scan import pieces_of
from pmwed_slp._search.engines.sellers import ROW_BYTES
from pmwed_slp._search.engines.sieve import CELL, Sieve
from pmwed_slp._search.engines.word_sieve import LONGEST_WORD, STRIDE, WordSieve
from pmwed_slp._search.options import FILTERS, Options
from pmwed_slp._search.panel import Panel, Strands, grouped, is_hopeless
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.estimates import sieve_plans
from pmwed_slp._search.query import LONGEST_EXPANDED, Searched, Wanted

# Measured times, in nanoseconds.
REPEATED_LETTER = 2.0  # to compress it
DISTINCT_LETTER = 40.0  # what it takes beyond that to be compressed and laid out
SORTED_LETTER = 15.0  # about the most that it then takes to be searched
_EXCERPT = 3_000
_TRANSPOSING, _LOOKING, _KEEPING = 0.12, 0.2, 0.5  # per letter
_SECOND_SIEVE = 0.05  # per letter of the block, however few it reads
_ENTRY = 15  # to check one that is listed for a gram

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
_Planned = list[tuple[Panel, Sequence[Plan]]]


class Sifting(NamedTuple):
    reach: Reach
    sieves: Sieves  # none if compressing is quicker whatever the text
    nanoseconds: float  # per letter, with the search of what they keep


def sifting(text: Searched, shares: Ints, patterns: Sequence[Pattern], options: Options) -> Sifting:
    """`shares` are those of the text's letters, and 0 for all others."""
    before = after = 1
    panels: list[Panel] = []
    may_sift = options.engine in FILTERS and text.letters and len(patterns) <= _MOST_PATTERNS
    for group in grouped(patterns, options, _PANEL_SIZE):
        if is_hopeless(patterns[group.start]):
            continue
        own = slice(group.start, group.stop)
        panel = Panel(text, group.start, patterns[own], options, Wanted.COUNT)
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
    alphabet: Alphabet, shares: Ints, panels: list[Panel], reach: Reach
) -> Iterator[tuple[float, Sieves]]:
    kept = reach.span + 2 * CELL  # letters, for each match
    per_match, engine = _EXCERPT + DISTINCT_LETTER * kept, panels[0].options.engine
    scans: _Planned = []
    words: _Planned = []
    for panel in panels:
        by_scan, by_words = zip(*sieve_plans(shares, panel, per_match, LONGEST_WORD), strict=True)
        scans.append((panel, by_scan))
        words.append((panel, by_words))
    scanning = _TRANSPOSING + _nanoseconds(scans)
    scan = _sieve(scans, shares) if engine != "seeds" and scanning < _most_time() else None
    if scan:
        yield scanning, (scan,)
    if engine == "scan" or not alphabet.is_nucleic or _nanoseconds(words) == math.inf:
        return
    try:
        table = _word_sieve(words, shares)
    except BufferFull:
        return
    listed, matched = table.chances.tolist()
    looking = _LOOKING + listed / STRIDE * _ENTRY
    yield looking + matched * per_match, (table,)
    if scan:
        second = _SECOND_SIEVE + min(matched * kept, 1) * (scanning + _KEEPING)
        yield looking + second, (table, scan)


def _most_time() -> float:
    return REPEATED_LETTER + DISTINCT_LETTER + SORTED_LETTER


def _nanoseconds(planned: _Planned) -> float:
    return 1e9 * sum(len(panel.windows) * plan.seconds for panel, own in planned for plan in own)


def _jobs(panel: Panel, numbers: Sequence[int]) -> Ints:
    strands = len(panel.windows)
    return np.add.outer(np.array(numbers) * strands, np.arange(strands)).ravel()


def _alike(planned: _Planned) -> Iterator[tuple[Panel, Strands, Ints, Plan]]:
    """Yield the jobs that share a plan."""
    for panel, plans in planned:
        strands, numbers = panel.strands(), defaultdict(list)
        for number, plan in enumerate(plans):
            numbers[plan].append(number)
        yield from ((panel, strands, _jobs(panel, own), plan) for plan, own in numbers.items())


def _word_sieve(planned: _Planned, shares: Ints) -> WordSieve:
    table, trie = WordSieve.empty(shares), Trie.empty()
    for alike in _alike(planned):
        table.add(*alike, trie)
    return table


def _sieve(planned: _Planned, shares: Ints) -> Sieve:
    classes, all_tables, all_pieces, rows = classes_of(shares), [], [], 0
    for panel, strands, jobs, plan in _alike(planned):
        tables, pieces = pieces_of(panel, strands, jobs, plan, classes)
        pieces["first"] += rows
        # On either strand, a hit starts within so many letters of its window's start.
        pieces["high"] += panel.prices.insertions + panel.prices.deletions + 1
        rows += len(tables) // ROW_BYTES
        all_tables.append(tables)
        all_pieces.append(pieces)
    return Sieve(
        Translation.of(classes, bytes(np.flatnonzero(shares).tolist())),
        max(plan.width for _, plans in planned for plan in plans),
        np.concatenate(all_tables, out=aligned(rows * ROW_BYTES)),
        np.concatenate(all_pieces),
    )
