"""One pattern with its options, checked and priced for one corpus."""

import enum
import functools
from typing import NamedTuple, Protocol

import numpy as np

from pmwed_slp._align.prices import Budget, Prices, plane_count
from pmwed_slp._align.verify import BEST, LOCI
from pmwed_slp._align.workspace import plane_size
from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import AnyInts, letters_of
from pmwed_slp._costs import NO_LETTER, Costs, cost_table
from pmwed_slp._costs.amounts import UNBOUNDED, shown
from pmwed_slp._costs.by_position import Kind, rows_of
from pmwed_slp._costs.limits import Limits
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.text import MOST_EXPANDED, Text
from pmwed_slp._search.filter_costs import with_limits_as_costs
from pmwed_slp._search.options import REPORTS, UNIT_COSTS, Options
from pmwed_slp._search.window import Window

MOST_GAPS = 100_000
MOST_LAYER_BYTES = 1 << 30
LONGEST_EXPANDED = 1 << 16  # a longer pattern that is a grammar may stay one
_LEAST_STARTS_IN_SITE = 512


class Wanted(enum.Enum):
    ROWS = enum.auto()
    PLACES = enum.auto()  # but no CIGARs
    COUNT = enum.auto()


class Searched(Protocol):
    """What prices depend on in the text: a corpus, or a file as far as it has been read."""

    alphabet: Alphabet
    letters: bytes  # those that a pattern can face, on either strand
    longest: int  # the length of the longest record


class Terms(NamedTuple):
    """What a query is priced for, besides its options. Several patterns may share them."""

    letters: bytes  # distinct
    kinds: tuple[Kind, ...] = ()
    k: int | None = None  # in millionths, in place of the option
    overhanging: bool = False  # whether the ends of each window count as those of a record


class Query(NamedTuple):
    name: str
    pattern: bytes | Text
    length: int
    exact: Budget
    budget: Budget  # as filters and planning see it: with any limits built into its costs
    prices: Prices
    report: int  # as Verify knows it
    wanted: Wanted
    shortest_hit: int  # shorter ones are dropped
    windows: tuple[Window, ...]  # one for each strand

    @classmethod
    def of(
        cls,
        corpus: Searched,
        name: str,
        pattern: bytes | Text,
        options: Options,
        wanted: Wanted,
        terms: Terms | None = None,
    ) -> "Query":
        length = checked_length(name, pattern)
        if options.strand not in ("both", *corpus.alphabet.strands):
            raise UsageError(f"{corpus.alphabet} has no minus strand; leave the strand out")
        if length <= LONGEST_EXPANDED and options.may_filter:
            pattern = bytes(pattern)
        terms = terms or Terms(distinct_letters(pattern))
        k, limits = options.k_for(terms.k), options.limits.for_length(length)
        overhang = options.overhang_cost if terms.overhanging else None
        costs = options.costs or UNIT_COSTS
        budget = _budget(costs, corpus.alphabet, corpus.letters, *terms[:2], k, overhang, limits)
        insertions = budget.most_insertions(budget.k)
        insertions = insertions if options.circular else min(insertions, corpus.longest)
        deletions = min(budget.most_deletions(), length)
        shortest_hit = int(options.min_overlap or 0)
        # The best hit of all may be too short, so the best is then chosen among the rows.
        report = BEST if options.best and not shortest_hit else REPORTS.index(options.report)
        gaps, margin = insertions + deletions, int(options.overhang is not None)
        before = gaps * (report in (LOCI, BEST)) + margin
        size = before + length + insertions + margin
        most_starts = max(_LEAST_STARTS_IN_SITE, 2 * gaps + 2 * margin)
        strands = corpus.alphabet.strands if options.strand == "both" else options.strand
        windows = tuple(Window(before, size, strand == "-", most_starts) for strand in strands)
        if not terms.kinds and deletions == length <= MOST_EXPANDED:
            check_deleting(name, budget, letters_of(bytes(pattern)), k)
        if max(insertions, deletions) > MOST_GAPS:
            allowing, remedy = f"k = {shown(k)}", "k, or dearer insertions and deletions"
            if k == UNBOUNDED:
                allowing = remedy = "--max-gaps"
            raise LimitError(
                f"{allowing} allows {max(insertions, deletions):,} gaps of one kind, and the "
                f"limit is {MOST_GAPS:,}; use a lower {remedy}"
            )
        prices = _prices(budget, insertions, deletions, 2 * (most_starts + 4 * gaps))
        if prices.mismatch_layers or prices.gap_layers:
            _check_layers(name, prices, length, size + most_starts)
        priced = budget, with_limits_as_costs(budget), prices
        return cls(name, pattern, length, *priced, report, wanted, shortest_hit, windows)

    @property
    def traced(self) -> bool:
        return self.wanted is Wanted.ROWS

    @property
    def shown(self) -> str:
        return _shown(self.name)

    @property
    def drops_short_hits(self) -> bool:
        return self.shortest_hit > self.length - self.prices.deletions

    @property
    def gaps(self) -> int:
        return self.prices.insertions + self.prices.deletions


def _shown(name: str) -> str:
    return f"the pattern {name[:40]!r}" + "..." * (len(name) > 40)


def distinct_letters(pattern: bytes | Text) -> bytes:
    if isinstance(pattern, Text):
        return reach(pattern.grammar, np.array([pattern.root]))[1]
    return bytes(sorted(set(pattern)))


def checked_length(name: str, pattern: bytes | Text) -> int:
    if not (length := len(pattern)):
        raise UsageError(f"{_shown(name)} is empty; give it at least one letter")
    return length


def check_deleting(name: str, budget: Budget, rows: AnyInts, k: int) -> None:
    """Refuse a k that pays for losing the whole pattern, which is given by its rows of costs."""
    counts = np.bincount(rows)
    used = np.flatnonzero(counts)
    costs = np.minimum(budget.units[used, NO_LETTER], budget.overhang).tolist()
    opening = 0 if budget.hangs else budget.opening
    if opening + sum(map(int.__mul__, counts[used].tolist(), costs)) <= budget.k:
        if k == UNBOUNDED:
            raise UsageError(
                f"--max-gaps allows deleting all {len(rows):,} letters of {_shown(name)}, so every "
                "position would match; use a lower limit"
            )
        losing = "an overhang of" if budget.hangs else "deleting"
        raise UsageError(
            f"k = {shown(k)} pays for {losing} all {len(rows):,} letters of {_shown(name)}, so "
            "every position would match; use a lower k"
        )


def _check_layers(name: str, prices: Prices, length: int, window: int) -> None:
    planes = plane_count(prices)
    needed = 8 * planes * plane_size(length, window, prices.insertions + prices.deletions, planes)
    if needed > MOST_LAYER_BYTES:
        raise LimitError(
            f"under these limits, aligning {_shown(name)} would take {needed / 2**30:,.1f} GB of "
            f"memory for each thread, and at most {MOST_LAYER_BYTES >> 30} GB is used; lower "
            "--max-mismatches or --max-gaps, or give -k alone"
        )


@functools.lru_cache(maxsize=64)
def _budget(
    costs: Costs,
    alphabet: Alphabet,
    theirs: bytes,
    ours: bytes,
    kinds: tuple[Kind, ...],
    k: int,
    overhang: int | None,
    limits: Limits,
) -> Budget:
    if not kinds:
        table = cost_table(costs, alphabet, ours, theirs)
        return Budget(table, ours, theirs, k, overhang, None, limits)
    priced = bytes(sorted({*theirs, *alphabet.bases}))
    table = cost_table(costs, alphabet, ours, priced)
    by_kind = [kind.letter for kind in kinds], rows_of(table, alphabet, priced, kinds)
    return Budget(table, ours, theirs, k, overhang, by_kind, limits)


_prices = functools.lru_cache(maxsize=64)(Budget.prices)
