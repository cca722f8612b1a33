"""A search from start to end: its patterns in panels, and the panels shared among threads."""

import itertools
from collections.abc import Iterator, Sequence

from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.listing.panel_hits import FewHits, Listing
from pmwed_slp._search.options import Options, thread_count
from pmwed_slp._search.panel import Panel, cannot_match, grouped
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.engine import Task
from pmwed_slp._search.planning.planner import check_engine, choose, explain
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.stages import Search
from pmwed_slp._search.workers import ALONE, Workers

_PANEL_SIZES = 8, 256
_ROWS_PER_PANEL = 1 << 18  # if each pattern lies once in each record


def run(
    corpus: Corpus, patterns: Sequence[Pattern], options: Options, wanted: Wanted
) -> Iterator[Listing]:
    """Answer for the patterns in order. All are checked before the first is searched."""
    workers = Workers(thread_count(options.threads))
    within, across = (ALONE, workers) if len(patterns) >= 2 * workers.threads else (workers, ALONE)
    most = _PANEL_SIZES[1]
    if wanted is not Wanted.COUNT:
        most = min(max(_ROWS_PER_PANEL // (len(corpus.lengths) + 1), _PANEL_SIZES[0]), most)
    # As few panels as keep the threads even, since each holds the GIL for a while.
    panels = across.threads * max(-(-len(patterns) // (across.threads * most)), 1)
    groups = list(grouped(patterns, options, -(-len(patterns) // panels)))
    kept, rows_ahead = dict[range, Panel](), corpus.settings.rows_ahead
    for group in (group for group in groups if not cannot_match(patterns[group.start])):
        panel = _panel(corpus, patterns, group, options, wanted)
        if len(kept) < corpus.settings.panels_kept:
            kept[group] = panel

    def answer(group: range) -> Iterator[Listing]:
        if cannot_match(patterns[group.start]):
            return iter([FewHits([0] * len(group), [])])
        panel = kept.pop(group, None) or _panel(corpus, patterns, group, options, wanted)
        search = Search(corpus, panel, within, len(patterns))
        if options.alters_ends:
            from pmwed_slp._search.ends.searching import with_ends

            listings = with_ends(search)
        else:
            listings = search.listings()
        return listings if across.threads == 1 else _listed_ahead(listings, rows_ahead)

    return itertools.chain.from_iterable(across.map(answer, groups))


def reasons(corpus: Corpus, patterns: Sequence[Pattern], options: Options) -> Iterator[str]:
    """Say for each pattern which engine would serve it, and why."""
    for group in grouped(patterns, options, _PANEL_SIZES[1]):
        if cannot_match(patterns[group.start]):
            yield from (
                f"{patterns[at].name!r}: no k is low enough, so it is not searched" for at in group
            )
            continue
        panel = _panel(corpus, patterns, group, options, Wanted.COUNT)
        choice = choose(corpus, panel, len(patterns))
        yield from (explain(Task(corpus, panel, number), choice) for number in range(len(panel)))


def _panel(
    corpus: Corpus, patterns: Sequence[Pattern], group: range, options: Options, wanted: Wanted
) -> Panel:
    panel = Panel(corpus, group.start, patterns[group.start : group.stop], options, wanted)
    check_engine(Task(corpus, panel, 0))  # only short patterns, which filters take, share a panel
    if options.overhang is not None:
        panel.overhanging(corpus)
    return panel


def _listed_ahead(listings: Iterator[Listing], most_rows: int) -> Iterator[Listing]:
    """Do the work now, as far as memory allows. The reader does the rest."""
    done, held = [], 0
    for listing in listings:
        done.append(listing)
        if (held := held + listing.held) > most_rows:
            break
    return itertools.chain(done, listings)
