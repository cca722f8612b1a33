"""One pattern with its options, checked and priced for one corpus."""

import enum
import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget, Prices
from pmwed_slp._align.verify import BEST, LOCI
from pmwed_slp._arrays import letters_of
from pmwed_slp._costs import NO_LETTER, Costs, cost_table, millionths
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.text import MOST_EXPANDED, Text
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.options import REPORTS, UNIT_COSTS, Options
from pmwed_slp._search.window import Window

MOST_GAPS = 100_000
LONGEST_EXPANDED = 1 << 16  # a longer pattern that is a grammar may stay one
_LEAST_STARTS_IN_SITE = 512


class Wanted(enum.Enum):
    ROWS = enum.auto()
    PLACES = enum.auto()  # but no CIGARs
    COUNT = enum.auto()


class Query(NamedTuple):
    name: str
    pattern: bytes | Text
    length: int
    budget: Budget
    prices: Prices
    report: int  # as Verify knows it
    wanted: Wanted
    windows: tuple[Window, ...]  # one for each strand

    @classmethod
    def of(
        cls, corpus: Corpus, name: str, pattern: bytes | Text, options: Options, wanted: Wanted
    ) -> "Query":
        shown = _shown(name)
        if not (length := len(pattern)):
            raise UsageError(f"{shown} is empty; give it at least one letter")
        if options.strand == "-" and corpus.alphabet != "dna":
            raise UsageError(f"{corpus.alphabet} has no minus strand; leave the strand out")
        if length <= LONGEST_EXPANDED and options.engine != "pillar":
            pattern = bytes(pattern)
        if isinstance(pattern, Text):
            distinct = reach(pattern.grammar, np.array([pattern.root]))[1]
        else:
            distinct = bytes(sorted(set(pattern)))
        costs, k = options.costs or UNIT_COSTS, millionths(options.k, "k")
        budget = _budget(costs, corpus.alphabet, distinct, corpus.letters, k)
        insertions = min(budget.k // budget.cheapest_insertion, corpus.longest)
        deletions = min(budget.k // budget.cheapest_deletion, length)
        if deletions == length and _pays_for_deleting(budget, pattern):
            raise UsageError(
                f"k = {options.k} pays for deleting all {length:,} letters of {shown}, so every "
                "position would match; use a lower k"
            )
        if max(insertions, deletions) > MOST_GAPS:
            raise LimitError(
                f"k = {options.k} allows {max(insertions, deletions):,} gaps of one kind, and the "
                f"limit is {MOST_GAPS:,}; use a lower k, or dearer insertions and deletions"
            )
        report = BEST if options.best else REPORTS.index(options.report)
        gaps = insertions + deletions
        before, most_starts = gaps * (report in (LOCI, BEST)), max(_LEAST_STARTS_IN_SITE, 2 * gaps)
        strands = options.strand.replace("both", "+-") if corpus.alphabet == "dna" else "+"
        size = before + length + insertions
        windows = tuple(Window(before, size, strand == "-", most_starts) for strand in strands)
        prices = _prices(budget, insertions, deletions, 2 * (most_starts + 4 * gaps))
        return cls(name, pattern, length, budget, prices, report, wanted, windows)

    @property
    def traced(self) -> bool:
        return self.wanted is Wanted.ROWS

    @property
    def shown(self) -> str:
        return _shown(self.name)

    @property
    def free_letters(self) -> bytes:
        """The pattern's letters that face another letter of the text at no cost."""
        return bytes(row for row in self.budget.rows[:-1] if self.budget.free[row])


def _shown(name: str) -> str:
    return f"the pattern {name[:40]!r}" + "..." * (len(name) > 40)


def _pays_for_deleting(budget: Budget, pattern: bytes | Text) -> bool:
    if len(pattern) > MOST_EXPANDED:
        return False  # the limit on gaps refuses it
    counts = np.bincount(letters_of(bytes(pattern)), minlength=256).tolist()
    deleting = (counts[row] * int(budget.units[row, NO_LETTER]) for row in budget.rows[:-1])
    return sum(deleting) <= budget.k


@functools.lru_cache(maxsize=64)
def _budget(costs: Costs, alphabet: str, ours: bytes, theirs: bytes, k: int) -> Budget:
    return Budget(cost_table(costs, alphabet, ours, theirs), ours, theirs, k)


_prices = functools.lru_cache(maxsize=64)(Budget.prices)
