"""One pattern's hits on all strands, however many: a count, or rows that are made as read."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from pmwed_slp._align.traceback import spell
from pmwed_slp._arrays import Ints, Rows, Strings
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.listing.batch import Batch, with_used_variants
from pmwed_slp._search.listing.hit_graph import HitGraph
from pmwed_slp._search.listing.matches import matches_of
from pmwed_slp._search.listing.node_hits import NodeHits, count_hits, first_group
from pmwed_slp._search.listing.walks import all_hits, best_hits
from pmwed_slp._search.query import Query

_REALIGNED_PER_BATCH = 1 << 10
_RECORD, _START, _VARIANT = range(3)


class PatternHits:
    def __init__(
        self, corpus: Corpus, number: int, query: Query, strands: Sequence[NodeHits], best: bool
    ) -> None:
        self._corpus, self._number, self._query, self._best = corpus, number, query, best
        self.held = sum(len(found.entries) for found in strands)
        self._strands = [
            (found, window.minus)
            for found, window in zip(strands, query.windows, strict=True)
            if len(found.entries)
        ]
        self._only_counted = sum(found.only_counted for found in strands)
        self._counts = [count_hits(corpus, found) for found, _ in self._strands]

    def graphs(self) -> list[HitGraph]:
        return [HitGraph.of(self._corpus, found) for found, _ in self._strands]

    def counts(self) -> list[int]:
        if self._best and self._strands:
            return [len(np.unique(np.concatenate([graph.records for graph in self.graphs()])))]
        return [sum(self._counts) + self._only_counted]

    def batches(self) -> Iterator[Batch]:
        if not self._strands:
            return
        variants, runs, minus = self._variants()
        cigars = spell(runs, variants["runs_end"].copy())
        lengths, costs = variants["length"].copy(), variants["cost"] * self._query.prices.unit
        matches = self._matches(variants, minus)
        settings = self._corpus.settings
        # Where all matches together are too long to hold, each batch brings only its own.
        shared = lengths.sum(dtype=float) <= settings.letters_per_batch
        per_batch = max(1, settings.letters_per_batch // self._query.length)
        size = settings.rows_per_batch if shared else per_batch
        realigns = any(found.realign for found, _ in self._strands)
        size = min(_REALIGNED_PER_BATCH, per_batch) if realigns else size
        for hits in self._best_rows(variants) if self._best else self._merged_walks(lengths):
            for first in range(0, hits.shape[1], size):
                records, starts, chosen = hits[:, first : first + size]
                ends, on_minus, own_costs = columns = np.empty((3, len(chosen)), np.int64)
                _gather(starts, chosen, lengths, minus, costs, columns)
                rows = partial(Batch, self._number, records, starts, ends, on_minus, own_costs)
                if realigns:
                    own = variants[chosen]
                    own["root"], own["start"] = self._corpus.parents.roots[records], starts
                    own_cigars = self._realigned(own, on_minus, cigars.chosen(chosen))
                    yield rows(np.arange(len(own)), own_cigars, self._matches(own, on_minus))
                elif shared:
                    yield rows(chosen, cigars, matches)
                else:
                    yield with_used_variants(
                        rows(chosen, cigars, matches),
                        lambda used: self._matches(variants[used], minus[used])(),
                    )

    def _matches(self, variants: Rows, minus: Ints) -> Callable[[], Strings]:
        return matches_of(self._corpus.grammar, variants, minus)

    def _realigned(self, variants: Rows, minus: Ints, cigars: Strings) -> Strings:
        for found, on_minus in self._strands:
            if found.realign:
                which = np.flatnonzero(minus == on_minus)
                cigars = cigars.replaced(which, found.realign(variants[which]))
        return cigars

    def _variants(self) -> tuple[Rows, Ints, Ints]:
        """Those of the plus strand come first."""
        found, minus = self._strands[0]
        if len(self._strands) == 1:
            return found.variants, found.runs, np.full(len(found.variants), minus, np.int64)
        other = self._strands[1][0]
        variants = np.concatenate([found.variants, other.variants])
        variants["runs_end"][len(found.variants) :] += len(found.runs)
        on_minus = np.arange(len(variants)) >= len(found.variants)
        return variants, np.concatenate([found.runs, other.runs]), on_minus.astype(np.int64)

    def _best_rows(self, variants: Rows) -> list[Ints]:
        keys = np.array([-variants["length"], variants["gaps"], variants["cost"]])
        order, ranks = np.lexsort(keys), np.zeros(len(variants), np.int64)
        ranks[order[1:]] = np.cumsum(np.diff(keys[:, order]).any(axis=0))
        parts, first = [], 0
        for graph, (found, _) in zip(self.graphs(), self._strands, strict=True):
            parts.append(best_hits(graph, ranks[first:], first_group(self._corpus)))
            parts[-1][_VARIANT] += first
            first += len(found.variants)
        hits = np.concatenate(parts, axis=1)
        hits = hits[:, np.lexsort((hits[_START], ranks[hits[_VARIANT]], hits[_RECORD]))]
        return [np.ascontiguousarray(hits[:, np.diff(hits[_RECORD], prepend=-1) != 0])]

    def _merged_walks(self, lengths: Ints) -> Iterator[Ints]:
        """Merge the strands' walks, each of which is sorted but for the shifts that gaps allow."""
        walks = [
            all_hits(*pair, self._corpus.settings.rows_per_batch)
            for pair in zip(self.graphs(), self._counts, strict=True)
        ]
        if not self._strands[-1][1]:
            yield from walks[0]
            return
        shift = self._query.prices.insertions + self._query.prices.deletions
        remaining, first_variants = list(self._counts), (0, len(self._strands[0][0].variants))
        fronts = dict.fromkeys(range(len(walks)), (-1, 0))  # no row to come lies before these
        held = np.empty((3, 0), np.int64)
        while fronts:
            strand = min(fronts, key=fronts.__getitem__)
            hits = next(walks[strand])
            hits[_VARIANT] += first_variants[strand]
            held = np.concatenate([held, hits], axis=1) if held.size else hits
            fronts[strand] = hits[_RECORD, -1], hits[_START, -1] - shift
            remaining[strand] -= hits.shape[1]
            if not remaining[strand]:
                del fronts[strand]
            record, start = min(fronts.values(), default=(np.iinfo(np.int64).max, 0))
            if record < 0:
                continue
            held = _sorted(held, lengths)
            low = np.searchsorted(held[_RECORD], record)
            high = np.searchsorted(held[_RECORD], record, "right")
            ready = low + np.searchsorted(held[_START, low:high], start)
            yield held[:, :ready]
            held = held[:, ready:]


def _sorted(hits: Ints, lengths: Ints) -> Ints:
    records, starts, variants = hits
    later_record = records[1:] > records[:-1]
    if (later_record | ((records[1:] == records[:-1]) & (starts[1:] > starts[:-1]))).all():
        return hits
    return hits.take(np.lexsort((variants, lengths[variants], starts, records)), axis=1)


@kernel
def _gather(starts: Ints, chosen: Ints, lengths: Ints, minus: Ints, costs: Ints, out: Ints) -> None:
    """One call in place of four of numpy's, each of which would hand the GIL back and forth."""
    for at, variant in enumerate(chosen):
        out[0, at] = starts[at] + lengths[variant]
        out[1, at], out[2, at] = minus[variant], costs[variant]
