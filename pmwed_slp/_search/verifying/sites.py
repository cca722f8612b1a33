"""From candidates to *sites*: ranges of window starts in the lowest node that holds those windows.

Windows that stick out of a node climb to each of its parents, and those that fit in a child sink
into it. A record holds the windows that its ends cut. In a run, a site lies in the first copy and
stands for every copy where the window fits. So each window of each record has just one site.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._grammar.symbols import (
    Grammar,
    child_count,
    child_of,
    length_of,
    prefetch_children,
    prefetch_symbol,
    symbol_length,
)
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import prefetch
from pmwed_slp._search.corpus.bit_rows import prefetch_row
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, parent_of, period_of, place_in_parent, root_of
from pmwed_slp._search.verifying.candidates import ENOUGH, RANGE, ByJob, with_buffers
from pmwed_slp._search.verifying.heap import pop_joined, size
from pmwed_slp._search.verifying.node_queue import NO_NODE, NodeQueue, dequeue, enqueue
from pmwed_slp._search.window import JOB, Window, window_of

_MOST_AHEAD = 1 << 10  # candidates whose rules the cache holds


class _Queues(NamedTuple):
    rising: NodeQueue
    sinking: NodeQueue  # its nodes count from the last
    links: Rows
    heap: Rows  # the ranges of one node


def sites_of(
    corpus: Corpus, windows: Rows, candidates: Rows, spans: Ints, strands: int, whole: bool
) -> ByJob:
    """Return the sites of the first jobs, whose candidates run from spans[i, 0] to spans[i, 1].

    A pattern's `strands` stay together. `whole` leaves out windows that a record's end cuts.
    """
    nodes = corpus.parents.first_record + len(corpus.parents.roots)

    def attempt(buffers: Rows) -> ByJob:
        links, heap = buffers[1], buffers[2]
        links[0] = heap[0] = 0
        sites = ByJob(buffers[0], np.zeros(len(spans) + 1, np.int64))
        with corpus.borrowed("node queues", partial(_node_queues, nodes)) as (rising, sinking):
            queues, rules = _Queues(rising, sinking, links, heap), (corpus.grammar, corpus.parents)
            done = _find_sites(*rules, windows, candidates, spans, (strands, whole), queues, sites)
        return sites.part(0, done)

    sites = with_buffers(attempt, len(candidates))
    if not len(corpus.is_searched):
        return sites
    is_kept = corpus.is_searched[sites.ranges["of"]]
    return ByJob(sites.ranges[is_kept], np.append(0, is_kept.cumsum())[sites.firsts])


def _node_queues(nodes: int) -> tuple[NodeQueue, NodeQueue]:
    return NodeQueue.of_size(nodes), NodeQueue.of_size(nodes)


def every_window(corpus: Corpus) -> Rows:
    """Return candidates that rule nothing out."""
    numbers = corpus.searched(np.arange(len(corpus.parents.roots)))
    records = np.empty(len(numbers), RANGE)
    records["of"] = corpus.parents.first_record + numbers
    records["low"], records["high"] = -3 * MAX_LENGTH, MAX_LENGTH
    return records


def all_sites(corpus: Corpus, window: Window, whole: bool = False) -> Rows:
    records = every_window(corpus)
    spans = np.array([[0, len(records)]])
    return sites_of(corpus, np.array([window], JOB), records, spans, 1, whole).ranges


@kernel
def _find_sites(
    grammar: Grammar,
    parents: Parents,
    windows: Rows,
    candidates: Rows,
    spans: Ints,
    settings: tuple[int, bool],
    queues: _Queues,
    sites: ByJob,
) -> int:
    """Children have lower numbers than parents, so a node's ranges are joined before they move."""
    (strands, whole), count = settings, 0
    rising, sinking, links, heap = queues
    for job in range(len(spans)):
        if count >= ENOUGH and not job % strands:
            return job
        window = window_of(windows, job)
        first, stop = spans[job, 0], spans[job, 1]
        prefetch_rules(grammar, parents, candidates, first, min(stop, first + _MOST_AHEAD))
        for at in range(first, stop):
            enqueue(rising, links, candidates[at].of, candidates[at].low, candidates[at].high)
        node = dequeue(rising, links, 0, heap)
        while node != NO_NODE:
            while size(heap):
                _rise(grammar, parents, window, queues, node, pop_joined(heap))
            node = dequeue(rising, links, node, heap)
        from_last = dequeue(sinking, links, 0, heap)
        while from_last != NO_NODE:
            node, earlier = len(sinking.latest) - 1 - from_last, count
            while size(heap):
                span = pop_joined(heap)
                count = _sink(grammar, parents, window, queues, node, span, sites.ranges, count)
            if whole and node >= parents.first_record:
                count = earlier
            from_last = dequeue(sinking, links, from_last, heap)
        sites.firsts[job + 1] = count
    return len(spans)


@step
def prefetch_rules(grammar: Grammar, parents: Parents, ranges: Rows, first: int, stop: int) -> None:
    """Ask for the nodes of these ranges and their children, so that the cache misses overlap."""
    stop = min(stop, len(ranges))
    for at in range(first, stop):
        prefetch_symbol(grammar, ranges[at].of)
        prefetch(parents.first, ranges[at].of)
    for at in range(first, stop):
        if ranges[at].of < parents.first_record:
            prefetch_children(grammar, ranges[at].of)
            prefetch_row(parents.links, parents.first[ranges[at].of])
    for at in range(first, stop):
        if ranges[at].of < parents.first_record:
            for number in range(child_count(grammar, ranges[at].of)):
                prefetch_symbol(grammar, child_of(grammar, ranges[at].of, number))


@inline_step
def _rise(
    grammar: Grammar,
    parents: Parents,
    window: Window,
    queues: _Queues,
    node: int,
    span: tuple[int, int],
) -> None:
    """Hand the parents what sticks out, and let the rest sink. In a run, each copy has the span."""
    (low, high), length = span, length_of(grammar, root_of(parents, node))
    if node >= parents.first_record:
        first = 1 + window.before - window.size if window.minus else -window.before
        _let_sink(queues, node, 0, max(low, first), min(high, first + length))
        return
    fitting, period = length - window.size + 1, period_of(grammar, parents, node)
    shift, last_shift = 0, length - period if period else 0
    if not period or high - low >= period:
        high, last_shift = high + last_shift, 0
    while shift <= last_shift:
        start, stop = low + shift, high + shift
        if start < 0 or stop > fitting:
            for link in range(parents.first[node], parents.first[node + 1]):
                parent, offset = parent_of(parents, link), place_in_parent(parents, link)[0]
                left_stop = min(stop, 0) if fitting > 0 else stop
                enqueue(queues.rising, queues.links, parent, offset + start, offset + left_stop)
                if fitting > 0:
                    right = offset + max(start, fitting)
                    enqueue(queues.rising, queues.links, parent, right, offset + stop)
        elif last_shift:
            shift += (fitting - stop) // period * period  # the copies between are alike
        _let_sink(queues, node, period, max(start, 0), min(stop, fitting))
        shift += max(period, 1)


@step
def _let_sink(queues: _Queues, node: int, period: int, low: int, high: int) -> None:
    from_last = len(queues.sinking.latest) - 1 - node
    if period and low < high:
        low, high = low % period, low % period + min(high - low, period)
        enqueue(queues.sinking, queues.links, from_last, 0, high - period)
        high = min(high, period)
    enqueue(queues.sinking, queues.links, from_last, low, high)


@inline_step
def _sink(
    grammar: Grammar,
    parents: Parents,
    window: Window,
    queues: _Queues,
    node: int,
    span: tuple[int, int],
    sites: Rows,
    count: int,
) -> int:
    """Hand the children what fits in them, and add the rest as sites."""
    (low, high), offset, is_record = span, 0, node >= parents.first_record
    root = root_of(parents, node)
    for at in range(1 if is_record else child_count(grammar, root)):
        if offset >= high:
            break
        child = root if is_record else child_of(grammar, root, at)
        length = symbol_length(grammar, child)
        start, end = max(low, offset), min(high, offset + length - window.size + 1)
        if start < end:
            count, low = _add_sites(sites, count, node, low, start, window.most_starts), end
            _let_sink(
                queues, child, period_of(grammar, parents, child), start - offset, end - offset
            )
        offset += length
    return _add_sites(sites, count, node, low, high, window.most_starts)


@step
def _add_sites(sites: Rows, count: int, node: int, low: int, high: int, most: int) -> int:
    while low < high:
        need_capacity(count + 1, len(sites))
        site = sites[count]
        site.of, site.low, site.high = node, low, min(high, low + most)
        low, count = site.high, count + 1
    return count
