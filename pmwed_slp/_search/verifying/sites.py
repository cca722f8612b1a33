"""From candidates to *sites*: ranges of window starts in the lowest node that holds those windows.

Windows that stick out of a node climb to each of its parents, and those that fit in a child sink
into it. A record holds the windows that its ends cut. In a run, a site lies in the first copy and
stands for every copy where the window fits. So each window of each record has just one site.
"""

import numpy as np

from pmwed_slp._arrays import Rows, widened
from pmwed_slp._grammar.symbols import Grammar, length_of
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.room import need_room, with_room
from pmwed_slp._search.corpus.contexts import NO_PLACE, Contexts
from pmwed_slp._search.corpus.parents import Parents, period_of, place_in_parent, root_of
from pmwed_slp._search.verifying.candidates import RANGE
from pmwed_slp._search.verifying.heap import pop_joined, push, size
from pmwed_slp._search.window import Window
from pmwed_slp._sources import MAX_LENGTH


def sites_of_candidates(
    grammar: Grammar, parents: Parents, contexts: Contexts, candidates: Rows, window: Window
) -> Rows:
    def attempt(room: int) -> Rows:
        rising, sinking, sites = _heaps_and_sites(room)
        _place(contexts.units, contexts.places, candidates, rising)
        return sites[: _settle(grammar, parents, window, rising, sinking, sites)]

    return with_room(attempt, (1 << 12) + 16 * len(candidates))


def all_sites(grammar: Grammar, parents: Parents, window: Window) -> Rows:
    def attempt(room: int) -> Rows:
        rising, sinking, sites = _heaps_and_sites(room)
        records = rising[1 : len(parents.roots) + 1]
        records["of"] = parents.first_record + np.arange(len(records))
        records["low"], records["high"], rising["of"][0] = -3 * MAX_LENGTH, MAX_LENGTH, len(records)
        return sites[: _settle(grammar, parents, window, rising, sinking, sites)]

    return with_room(attempt, 2 * len(parents.nodes) + 16)


def _heaps_and_sites(room: int) -> tuple[Rows, Rows, Rows]:
    rising, sinking, sites = (np.empty(room, RANGE) for _ in range(3))
    rising[0] = sinking[0] = 0
    return rising, sinking, sites


@kernel
def _place(units: Rows, places: Rows, candidates: Rows, rising: Rows) -> None:
    for found in candidates:
        at = units[found.of].place
        while at != NO_PLACE:
            place, at = places[at], places[at].next
            push(rising, widened(place.node), place.offset + found.low, place.offset + found.high)


@kernel
def _settle(
    grammar: Grammar, parents: Parents, window: Window, rising: Rows, sinking: Rows, sites: Rows
) -> int:
    """Children have lower numbers than parents, so each node's ranges are joined before it moves.

    Rising ranges of a run count from the start of each copy. Sinking ones have negated nodes.
    """
    while size(rising):
        node, low, high = pop_joined(rising)
        length = length_of(grammar, root_of(parents, node))
        if node >= parents.first_record:
            if length:
                first = 1 + window.before - window.size if window.minus else -window.before
                push(sinking, -node, max(low, first), min(high, first + length))
            continue
        fitting, period = length - window.size + 1, period_of(grammar, parents, node)
        shift, last_shift = 0, length - period if period else 0
        if not period or high - low >= period:
            high, last_shift = high + last_shift, 0
        while shift <= last_shift:
            _rise(parents, rising, node, low + shift, high + shift, fitting)
            _sink(sinking, node, period, max(low + shift, 0), min(high + shift, fitting))
            if last_shift and low + shift >= 0 and high + shift <= fitting:
                shift += (fitting - high - shift) // period * period  # the copies between are alike
            shift += max(period, 1)

    count = 0
    while size(sinking):
        node, low, high = pop_joined(sinking)
        node, offset = -node, 0
        rule = grammar.symbols[root_of(parents, node)]
        for at in range(1 if node >= parents.first_record else rule.arity):
            is_record = node >= parents.first_record
            child = root_of(parents, node) if is_record else grammar.children[rule.first + at]
            start = max(low, offset)
            end = min(high, offset + grammar.symbols[child].length - window.size + 1)
            if start < end:
                count, low = _add_sites(sites, count, node, low, start, window.most_starts), end
                _sink(
                    sinking, child, period_of(grammar, parents, child), start - offset, end - offset
                )
            offset += grammar.symbols[child].length
        count = _add_sites(sites, count, node, low, high, window.most_starts)
    return count


@inline_step
def _rise(parents: Parents, rising: Rows, node: int, low: int, high: int, fitting: int) -> None:
    """Hand the parents what lies outside of 0 up to `fitting`."""
    if low >= 0 and high <= fitting:
        return
    for link in range(parents.first[node], parents.first[node + 1]):
        parent, offset = widened(parents.nodes[link]), place_in_parent(parents, link)[0]
        push(rising, parent, offset + low, offset + (min(high, 0) if fitting > 0 else high))
        if fitting > 0:
            push(rising, parent, offset + max(low, fitting), offset + high)


@step
def _sink(sinking: Rows, node: int, period: int, low: int, high: int) -> None:
    if period and low < high:
        low, high = low % period, low % period + min(high - low, period)
        push(sinking, -node, 0, high - period)
        high = min(high, period)
    push(sinking, -node, low, high)


@step
def _add_sites(sites: Rows, count: int, node: int, low: int, high: int, most: int) -> int:
    while low < high:
        need_room(count + 1, len(sites))
        site = sites[count]
        site.of, site.low, site.high = node, low, min(high, low + most)
        low, count = site.high, count + 1
    return count
