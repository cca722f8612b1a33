"""From sites to hits, for patterns whose letters are at hand: one Verify per distinct window."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Prices, plane_count
from pmwed_slp._align.verify import FRAGMENTS, verify
from pmwed_slp._align.workspace import COMPLEMENTS, Alignments, Workspace, mirror
from pmwed_slp._arrays import Bytes, Ints, Rows, steps
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import SLACK, Grammar, symbol_length
from pmwed_slp._jit.buffers import with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import common_prefix, copy, hash_letters, mix
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, period_of, root_of
from pmwed_slp._search.listing.node_hits import ENTRY, NO_HITS, VARIANT, JobHits, NodeHits
from pmwed_slp._search.panel import Panel, Strands
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.candidates import ByJob
from pmwed_slp._search.verifying.sites import prefetch_rules
from pmwed_slp._search.window import JOB, Window, letters_of_site, window_of
from pmwed_slp._search.workers import Workers

_SAMPLE = 1 << 11  # windows verified first, to refuse early if there are far too many hits
_AHEAD = 16  # sites whose cache misses overlap
_MOST_FIRST_CAPACITY = 1 << 20
_CELLS_PER_CALL = 1 << 28  # at worst; short calls let threads share the work, and Ctrl-C through

_Attempt = Callable[[range, int, Alignments], None]


class _Sites(NamedTuple):
    ranges: Rows  # RANGE
    jobs: Ints  # whose each is
    windows: Rows  # JOB, by job


def verify_sites(
    corpus: Corpus, panel: Panel, strands: Strands, first_job: int, by_job: ByJob, workers: Workers
) -> JobHits:
    grammar, parents, prices = corpus.grammar, corpus.parents, panel.prices
    count = len(by_job.ranges)
    jobs = np.arange(first_job, first_job + by_job.jobs)
    sites = _Sites(by_job.ranges, jobs.repeat(steps(by_job.firsts)), strands.windows)
    window, rows = panel.windows[0], panel.longest
    # The workspace must serve a short pattern in a long window too.
    longest = window.most_starts + max(window.size, panel.least_window)
    longest = min(longest, corpus.longest) + rows - panel.shortest
    models, distinct = np.empty(count, np.int64), np.empty(count, np.int64)
    slots = np.zeros(2 << (2 * count).bit_length(), np.int64)
    letters = np.empty(2 * (longest + SLACK), np.uint8)
    chosen = distinct[: _find_models(grammar, parents, sites, slots, letters, models, distinct)]
    gaps, edits = prices.insertions + prices.deletions, prices.k // prices.cheapest
    is_profile, planes = len(strands.rows) > 0, plane_count(prices)

    def attempt(chosen: Ints, some: range, capacity: int, out: Alignments) -> None:
        workspace = Workspace.of_size(rows, longest, gaps, edits, capacity, is_profile, planes)
        job = some.start, some.stop, panel.report, panel.traced
        _verify(grammar, parents, strands, sites, chosen, job, prices, workspace, out)

    per_start = gaps + 1 if panel.report == FRAGMENTS else 1
    most = _CELLS_PER_CALL // (rows * (4 * gaps + 16) * per_start * planes)
    starts = count * window.most_starts * per_start
    if starts > corpus.settings.most_distinct_hits and len(chosen) > 4 * _SAMPLE:
        sample = chosen[:: len(chosen) // _SAMPLE].copy()
        hits, _ = align_in_parts(corpus, partial(attempt, sample), workers, len(sample), most)
        copies = np.bincount(models)[models[sample]][hits["window"]]
        _check_held(corpus, int(copies.sum()) * len(chosen) // len(sample) * 4 // 5, 0)
    hits, runs = align_in_parts(corpus, partial(attempt, chosen), workers, len(chosen), most)
    if panel.shortest_hit:
        hits, runs = _long_enough(hits, runs, panel.shortest_hit)
    found, first_entries = _entered(corpus, panel.report, sites, models, hits, runs)
    first_variants = chosen[hits["window"]].searchsorted(by_job.firsts)
    return JobHits(found, first_entries[by_job.firsts], first_variants)


def align_in_parts(
    corpus: Corpus, attempt: _Attempt, workers: Workers, count: int, most: int
) -> tuple[Rows, Ints]:
    """Call attempt(some windows, capacity, out) for all windows. Return their hits and runs."""

    def align(some: range, capacity: int) -> tuple[Rows, Ints]:
        # The last attempt filled a quarter of this capacity.
        _check_held(corpus, capacity // 32, capacity // 4)
        attempt(some, capacity, out := Alignments.of_size(capacity))
        return out.hits[: out.used[0]], out.runs[: out.used[1]]

    def with_enough_capacity(some: range) -> tuple[Rows, Ints]:
        heavy = _MOST_FIRST_CAPACITY // max(most, 8)  # slow windows make a retry costly
        capacity = min(4096 + 128 * len(some) + heavy, _MOST_FIRST_CAPACITY)
        return with_growing_buffers(partial(align, some), capacity)

    parts, done, held = workers.split(count, most) or [range(0)], [], (0, 0)
    for hits, runs in workers.map(with_enough_capacity, parts):
        hits["runs_end"] += held[1]
        done.append((hits, runs))
        held = held[0] + len(hits), held[1] + len(runs)
        _check_held(corpus, *held)
    if len(done) == 1:
        return done[0]
    return np.concatenate([hits for hits, _ in done]), np.concatenate([runs for _, runs in done])


def _long_enough(hits: Rows, runs: Ints, shortest: int) -> tuple[Rows, Ints]:
    is_kept, sizes = (
        hits["length"] >= min(shortest, MAX_LENGTH),
        np.diff(hits["runs_end"], prepend=0),
    )
    kept = hits[is_kept]
    kept["runs_end"] = sizes[is_kept].cumsum()
    return kept, runs[is_kept.repeat(sizes)]


def _check_held(corpus: Corpus, hits: int, runs: int) -> None:
    most = corpus.settings.most_distinct_hits
    if hits > most or runs > 8 * most:
        raise LimitError(
            f"one pattern has more than {most:,} distinct hits, or CIGARs as large, "
            "which would not fit in memory; use a lower k, the report loci, or smaller indexes"
        )


def enter_hits(
    corpus: Corpus, query: Query, window: Window, sites: Rows, models: Ints, hits: Rows, runs: Ints
) -> NodeHits:
    """Give each site the hits of its model, which is their `window`."""
    alone = _Sites(sites, np.zeros(len(sites), np.int64), np.array([window], JOB))
    return _entered(corpus, query.report, alone, models, hits, runs)[0]


def _entered(
    corpus: Corpus, report: int, sites: _Sites, models: Ints, hits: Rows, runs: Ints
) -> tuple[NodeHits, Ints]:
    """Also return where each site's entries begin."""
    first_entries = np.zeros(len(models) + 1, np.int64)
    if not len(hits):
        return NO_HITS, first_entries
    firsts = hits["window"].searchsorted(np.arange(len(models) + 1))
    order = np.arange(len(hits))
    if report == FRAGMENTS:
        order = np.lexsort((hits["length"], hits["start"], hits["window"]))
    steps(firsts)[models].cumsum(out=first_entries[1:])
    _check_held(corpus, int(first_entries[-1]), 0)
    entries, variants = np.empty(first_entries[-1], ENTRY), np.empty(len(hits), VARIANT)
    _enter(corpus.grammar, corpus.parents, sites, models, firsts, order, hits, entries, variants)
    return NodeHits(entries, NO_HITS.periods, variants, runs), first_entries


@inline_step
def _span(grammar: Grammar, parents: Parents, sites: _Sites, at: int) -> tuple[int, ...]:
    site, window = sites.ranges[at], window_of(sites.windows, sites.jobs[at])
    root = root_of(parents, site.of)
    start, end, first = letters_of_site(window, site.low, site.high, symbol_length(grammar, root))
    return root, start, end, first, first + site.high - site.low


@kernel
def _find_models(
    grammar: Grammar,
    parents: Parents,
    sites: _Sites,
    slots: Ints,
    letters: Bytes,
    models: Ints,
    distinct: Ints,
) -> int:
    """List one site, the *model*, for each job and distinct text. Give each site its model."""
    count, other, spelled = 0, len(letters) // 2, -1
    for at in range(len(sites.ranges)):
        if not at % _AHEAD:
            prefetch_rules(grammar, parents, sites.ranges, at + _AHEAD, at + 2 * _AHEAD)
        root, start, end, first, stop = _span(grammar, parents, sites, at)
        extract(grammar, root, start, end, letters, 0)
        content = mix(mix(mix(hash_letters(letters, 0, end - start), first), stop), sites.jobs[at])
        slot = 2 * content & (len(slots) - 1)
        while slots[slot + 1]:
            model = distinct[slots[slot + 1] - 1]
            if slots[slot] == content and sites.jobs[model] == sites.jobs[at]:
                theirs = _span(grammar, parents, sites, model)
                if (theirs[2] - theirs[1], theirs[3], theirs[4]) == (end - start, first, stop):
                    if model != spelled:
                        extract(grammar, theirs[0], theirs[1], theirs[2], letters, other)
                        spelled = model
                    if common_prefix(letters, 0, letters, other, end - start) == end - start:
                        break
            slot = (slot + 2) & (len(slots) - 1)
        if not slots[slot + 1]:
            distinct[count], slots[slot], slots[slot + 1], count = at, content, count + 1, count + 1
        models[at] = slots[slot + 1] - 1
    return count


@kernel
def _verify(
    grammar: Grammar,
    parents: Parents,
    strands: Strands,
    sites: _Sites,
    chosen: Ints,
    task: tuple[int, int, int, bool],
    prices: Prices,
    workspace: Workspace,
    out: Alignments,
) -> None:
    (first_model, stop_model, report, traced), loaded = task, -1
    text, begin = workspace.text, workspace.begin
    for model in range(first_model, stop_model):
        job = sites.jobs[chosen[model]]
        place = strands.places[job]
        if place.start != loaded:
            loaded = place.start
            copy(workspace.pattern, 0, strands.letters, loaded, place.length)
            mirror(workspace.pattern, 0, place.length)
            for at in range(2 * place.length + 1 if len(strands.rows) else 0):
                workspace.kinds[at] = strands.rows[2 * (loaded + place.length) - at]
        root, start, end, first, stop = _span(grammar, parents, sites, chosen[model])
        extract(grammar, root, start, end, text, begin)
        if sites.windows[job].minus:  # the mirror image of the reverse complement
            for at in range(begin, begin + end - start):
                text[np.uint64(at)] = COMPLEMENTS[text[np.uint64(at)]]
        else:
            mirror(text, begin, begin + end - start)
        earlier = out.used[0]
        verify(prices, workspace, (place.length, end - start), (first, stop), report, traced, out)
        for hit in range(earlier, out.used[0]):
            out.hits[hit].window = model


@kernel
def _enter(
    grammar: Grammar,
    parents: Parents,
    sites: _Sites,
    models: Ints,
    firsts: Ints,
    order: Ints,
    hits: Rows,
    entries: Rows,
    variants: Rows,
) -> None:
    count = 0
    for at in range(len(sites.ranges)):
        root, start, end, first, _ = _span(grammar, parents, sites, at)
        site, window = sites.ranges[at], sites.windows[sites.jobs[at]]
        period = period_of(grammar, parents, site.of)
        low, high = firsts[models[at]], firsts[models[at] + 1]
        for rank in range(low, high):
            number = order[low + high - 1 - rank if window.minus else rank]
            hit, entry, variant = hits[number], entries[count], variants[number]
            entry.node, entry.target, entry.count, count = site.of, ~number, 1, count + 1
            entry.key, entry.offset = site.low + hit.start - first, start + hit.start
            if window.minus:
                entry.key = site.high - 1 - (hit.start - first)
                entry.offset = end - hit.start - hit.length
            if period:
                entry.count += (symbol_length(grammar, root) - window.size - entry.key) // period
            variant.root, variant.start, variant.length = root, entry.offset, hit.length
            variant.cost, variant.gaps, variant.runs_end = hit.cost, hit.gaps, hit.runs_end
