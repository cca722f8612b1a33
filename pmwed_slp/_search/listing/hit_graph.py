"""The part of the grammar that has hits below it. Listing walks down from its records.

Its size is at most that of the grammar plus the entries found, however many the hits are.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Int32s, Ints, Rows, row_type, widened
from pmwed_slp._grammar.symbols import Grammar, symbol_length
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, parent_of, period_of, place_in_parent
from pmwed_slp._search.listing.node_hits import NodeHits, first_group

NO_EDGE = -1
VERTEX = np.dtype([("period", np.int64), ("node", np.int32), ("first", np.int32)])
# As an entry, but the target is a vertex. The edges of a vertex are linked in the order of keys.
EDGE = np.dtype([*row_type("key offset count").descr, ("target", np.int32), ("next", np.int32)])


class HitGraph(NamedTuple):
    vertices: Rows  # VERTEX
    edges: Rows  # EDGE
    records: Ints  # those with hits, in order
    tops: Ints  # their vertices

    @classmethod
    def of(cls, corpus: Corpus, found: NodeHits) -> "HitGraph":
        parents, nodes = corpus.parents, first_group(corpus) + len(found.periods)

        def attempt(capacity: int) -> "HitGraph":
            vertices, edges = np.empty(capacity, VERTEX), np.empty(capacity, EDGE)
            vertex_of = np.zeros(nodes, np.int32)  # 1 + the vertex, or 0
            count = _connect(
                corpus.grammar, parents, found.entries, found.periods, vertex_of, vertices, edges
            )
            of_records = vertex_of[parents.first_record :][: len(parents.roots)]
            records = corpus.searched(np.flatnonzero(of_records))
            return cls(vertices[:count], edges, records, of_records[records].astype(np.int64) - 1)

        return with_growing_buffers(
            attempt, len(found.entries) + 16 * len(parents.roots) + (1 << 14)
        )


@inline_step
def _vertex(node: int, vertex_of: Int32s, vertices: Rows, count: int) -> tuple[int, int]:
    """Return the node's vertex, and the number of vertices."""
    if vertex_of[node]:
        return vertex_of[node] - 1, count
    vertices[count].node, vertices[count].period, vertices[count].first = node, 0, NO_EDGE
    vertex_of[node] = count + 1
    return count, count + 1


@inline_step
def _add_edge(vertices: Rows, edges: Rows, source: int, at: int, edge: tuple[int, ...]) -> None:
    new, before, after = edges[at], NO_EDGE, widened(vertices[source].first)
    while after != NO_EDGE and edges[after].key < edge[0]:
        before, after = after, widened(edges[after].next)
    new.key, new.offset, new.count, new.target = edge
    new.next = after
    if before == NO_EDGE:
        vertices[source].first = at
    else:
        edges[before].next = at


@kernel
def _connect(
    grammar: Grammar,
    parents: Parents,
    entries: Rows,
    periods: Ints,
    vertex_of: Int32s,
    vertices: Rows,
    edges: Rows,
) -> int:
    count, done, used = 0, 0, len(entries)
    groups = parents.first_record + len(parents.roots)
    for entry in entries:
        source, count = _vertex(entry.node, vertex_of, vertices, count)
        vertices[source].period = (
            periods[entry.node - groups]
            if entry.node >= groups
            else period_of(grammar, parents, entry.node)
        )
    for at in range(len(entries) - 1, -1, -1):  # last first, so that each goes to its list's front
        entry = entries[at]
        target = entry.target if entry.target < 0 else vertex_of[entry.target] - 1
        edge = entry.key, entry.offset, entry.count, target
        _add_edge(vertices, edges, vertex_of[entry.node] - 1, at, edge)
    while done < count:
        node = widened(vertices[done].node)
        if node < parents.first_record:
            need_capacity(used + parents.first[node + 1] - parents.first[node], len(edges))
            for link in range(parents.first[node], parents.first[node + 1]):
                source, count = _vertex(parent_of(parents, link), vertex_of, vertices, count)
                offset, copies = place_in_parent(parents, link)
                if copies > 1:
                    vertices[source].period = symbol_length(grammar, node)
                _add_edge(vertices, edges, source, used, (offset, offset, copies, done))
                used += 1
        done += 1
    return count
