"""From sites to hits, for patterns whose letters are at hand: one Verify per distinct window."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pmwed_slp._align.prices import Prices
from pmwed_slp._align.verify import FRAGMENTS, verify
from pmwed_slp._align.workspace import COMPLEMENTS, Alignments, Workspace, mirror
from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import SLACK, Grammar
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.room import with_room
from pmwed_slp._jit.words import common_prefix, hash_letters, mix
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, period_of, root_of
from pmwed_slp._search.listing.node_hits import ENTRY, NO_HITS, VARIANT, NodeHits
from pmwed_slp._search.query import Query
from pmwed_slp._search.window import Window, letters_of_site
from pmwed_slp._search.workers import Workers

MOST_DISTINCT_HITS = 50_000_000  # those in one rule count once, however often it occurs
_MOST_FIRST_ROOM = 1 << 20
_CELLS_PER_CALL = 1 << 28  # at worst; short calls let threads share the work, and Ctrl-C through


def verify_sites(
    corpus: Corpus, query: Query, window: Window, sites: Rows, workers: Workers
) -> NodeHits:
    grammar, parents, prices = corpus.grammar, corpus.parents, query.prices
    longest = min(window.most_starts + window.size, corpus.longest)
    models, distinct = np.empty(len(sites), np.int64), np.empty(len(sites), np.int64)
    slots = np.zeros(2 << (2 * len(sites)).bit_length(), np.int64)
    letters = np.empty(2 * (longest + SLACK), np.uint8)
    count = _find_models(grammar, parents, window, sites, slots, letters, models, distinct)
    chosen, gaps = sites.take(distinct[:count]), prices.insertions + prices.deletions
    mirrored = np.frombuffer(bytes(query.pattern), np.uint8)[::-1]

    def attempt(some: range, room: int, out: Alignments) -> None:
        workspace = Workspace.of_size(query.length, longest, gaps, query.budget.edits, room)
        workspace.pattern[:], job = mirrored, (some.start, some.stop, query.report, query.traced)
        _verify(grammar, parents, window, chosen, job, prices, workspace, out)

    cells = query.length * (4 * gaps + 16) * (gaps + 1 if query.report == FRAGMENTS else 1)
    hits, runs = align_in_parts(attempt, workers, count, _CELLS_PER_CALL // cells)
    return enter_hits(corpus, query, window, sites, models, hits, runs)


def align_in_parts(
    attempt: Callable[[range, int, Alignments], None], workers: Workers, count: int, most: int
) -> tuple[Rows, Ints]:
    """Call attempt(some windows, room, out) for all windows. Return their hits and runs."""

    def align(some: range, room: int) -> tuple[Rows, Ints]:
        _check_held(room // 32, room // 4)  # a quarter of the room has just proved too little
        attempt(some, room, out := Alignments.of_size(room))
        return out.hits[: out.used[0]], out.runs[: out.used[1]]

    def with_enough_room(some: range) -> tuple[Rows, Ints]:
        heavy = _MOST_FIRST_ROOM // max(most, 8)  # where windows are slow, so is a second attempt
        room = min(4096 + 128 * len(some) + heavy, _MOST_FIRST_ROOM)
        return with_room(partial(align, some), room)

    parts, done, held = workers.split(count, most) or [range(0)], [], (0, 0)
    for hits, runs in workers.map(with_enough_room, parts):
        hits["runs_end"] += held[1]
        done.append((hits, runs))
        _check_held(*(held := (held[0] + len(hits), held[1] + len(runs))))
    if len(done) == 1:
        return done[0]
    return np.concatenate([hits for hits, _ in done]), np.concatenate([runs for _, runs in done])


def _check_held(hits: int, runs: int) -> None:
    if hits > MOST_DISTINCT_HITS or runs > 8 * MOST_DISTINCT_HITS:
        raise LimitError(
            f"one pattern has more than {MOST_DISTINCT_HITS:,} distinct hits, or CIGARs as large, "
            "which would not fit in memory; use a lower k, the report loci, or smaller indexes"
        )


def enter_hits(
    corpus: Corpus, query: Query, window: Window, sites: Rows, models: Ints, hits: Rows, runs: Ints
) -> NodeHits:
    """Give each site the hits of its model, which is their `window`."""
    if not len(hits):
        return NO_HITS
    firsts = np.searchsorted(hits["window"], np.arange(len(sites) + 1))
    order = np.arange(len(hits))
    if query.report == FRAGMENTS:
        order = np.lexsort((hits["length"], hits["start"], hits["window"]))
    variants = np.empty(len(hits), VARIANT)
    _check_held(count := int((firsts[models + 1] - firsts[models]).sum()), 0)
    entries = np.empty(count, ENTRY)
    grammar, parents = corpus.grammar, corpus.parents
    _enter(grammar, parents, window, sites, models, firsts, order, hits, entries, variants)
    return NodeHits(entries, NO_HITS.periods, variants, runs)


@inline_step
def _span(
    grammar: Grammar, parents: Parents, window: Window, sites: Rows, at: int
) -> tuple[int, ...]:
    root = root_of(parents, sites[at].of)
    length = grammar.symbols[root].length
    start, end, first = letters_of_site(window, sites[at].low, sites[at].high, length)
    return root, start, end, first, first + sites[at].high - sites[at].low


@kernel
def _find_models(
    grammar: Grammar,
    parents: Parents,
    window: Window,
    sites: Rows,
    slots: Ints,
    letters: Bytes,
    models: Ints,
    distinct: Ints,
) -> int:
    """List the sites with distinct letters, and give each site the number of its like."""
    count, other = 0, len(letters) // 2
    for at in range(len(sites)):
        root, start, end, first, stop = _span(grammar, parents, window, sites, at)
        extract(grammar, root, start, end, letters, 0)
        content = mix(mix(hash_letters(letters, 0, end - start), first), stop)
        slot = 2 * content & (len(slots) - 1)
        while slots[slot + 1]:
            if slots[slot] == content:
                theirs = _span(grammar, parents, window, sites, distinct[slots[slot + 1] - 1])
                if (theirs[2] - theirs[1], theirs[3], theirs[4]) == (end - start, first, stop):
                    extract(grammar, theirs[0], theirs[1], theirs[2], letters, other)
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
    window: Window,
    sites: Rows,
    job: tuple[int, int, int, bool],
    prices: Prices,
    workspace: Workspace,
    out: Alignments,
) -> None:
    first_site, stop_site, report, traced = job
    for at in range(first_site, stop_site):
        root, start, end, first, stop = _span(grammar, parents, window, sites, at)
        extract(grammar, root, start, end, workspace.text, workspace.begin)
        if window.minus:  # the mirror image of the reverse complement
            letters = workspace.text[workspace.begin : workspace.begin + end - start]
            for place in range(len(letters)):
                letters[place] = COMPLEMENTS[letters[place]]
        else:
            mirror(workspace.text, workspace.begin, workspace.begin + end - start)
        earlier = out.used[0]
        verify(
            prices,
            workspace,
            (len(workspace.pattern), end - start),
            (first, stop),
            report,
            traced,
            out,
        )
        for hit in range(earlier, out.used[0]):
            out.hits[hit].window = at


@kernel
def _enter(
    grammar: Grammar,
    parents: Parents,
    window: Window,
    sites: Rows,
    models: Ints,
    firsts: Ints,
    order: Ints,
    hits: Rows,
    entries: Rows,
    variants: Rows,
) -> None:
    count = 0
    for at in range(len(sites)):
        root, start, end, first, _ = _span(grammar, parents, window, sites, at)
        site, period = sites[at], period_of(grammar, parents, sites[at].of)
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
                entry.count += (grammar.symbols[root].length - window.size - entry.key) // period
            variant.root, variant.start, variant.length = root, entry.offset, hit.length
            variant.cost, variant.gaps, variant.runs_end = hit.cost, hit.gaps, hit.runs_end
