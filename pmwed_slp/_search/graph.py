"""The part of the grammar that has hits below it. Listing walks down from its records.

Its size is at most that of the grammar plus the entries found, however many the hits are.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type, widened
from pmwed_slp._grammar.symbols import Grammar, copies_in_run
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._search.corpus import Corpus
from pmwed_slp._search.family import Family, period_of
from pmwed_slp._search.found import Found, first_group

VERTEX = row_type("node period first end")  # its edges are those from `first` up to `end`
EDGE = row_type("key offset target count")  # as an entry, but the target is a vertex


class Graph(NamedTuple):
    vertices: Rows  # VERTEX
    edges: Rows  # EDGE
    records: Ints  # those with hits, in order
    tops: Ints  # their vertices

    @classmethod
    def of(cls, corpus: Corpus, found: Found) -> "Graph":
        family, nodes = corpus.family, first_group(corpus) + len(found.periods)
        vertex_of = np.zeros(nodes, np.int32)  # 1 + the vertex, or 0
        vertices = np.empty(nodes, VERTEX)
        count, edge_count = _find_vertices(family, found.entries, vertex_of, vertices)
        vertices, edges = vertices[:count].copy(), np.empty(edge_count, EDGE)
        _connect(corpus.grammar, family, found.entries, found.periods, vertex_of, vertices, edges)
        of_records = vertex_of[family.first_record :][: len(family.roots)]
        records = np.flatnonzero(of_records)
        return cls(vertices, edges, records, of_records[records].astype(np.int64) - 1)


@inline_step
def _count_edge(node: int, vertex_of: Ints, vertices: Rows, count: int) -> int:
    if not vertex_of[node]:
        vertices[count].node, vertices[count].end, count = node, 0, count + 1
        vertex_of[node] = count
    vertices[vertex_of[node] - 1].end += 1
    return count


@kernel
def _find_vertices(
    family: Family, entries: Rows, vertex_of: Ints, vertices: Rows
) -> tuple[int, int]:
    count, done, edges = 0, 0, 0
    for entry in entries:
        count = _count_edge(entry.node, vertex_of, vertices, count)
    while done < count:
        node, done = vertices[done].node, done + 1
        if node < family.first_record:
            for link in range(family.first[node], family.first[node + 1]):
                count = _count_edge(widened(family.parents[link]), vertex_of, vertices, count)
    for vertex in vertices[:count]:
        vertex.first, vertex.end, edges = edges, edges, edges + vertex.end
    return count, edges


@inline_step
def _add_edge(vertices: Rows, edges: Rows, source: int, edge: tuple[int, int, int, int]) -> None:
    vertex = vertices[source]
    at, vertex.end = vertex.end, vertex.end + 1
    while at > vertex.first and edges[at - 1].key > edge[0]:
        edges[at], at = edges[at - 1], at - 1
    edges[at].key, edges[at].offset, edges[at].target, edges[at].count = edge


@kernel
def _connect(
    grammar: Grammar,
    family: Family,
    entries: Rows,
    periods: Ints,
    vertex_of: Ints,
    vertices: Rows,
    edges: Rows,
) -> None:
    groups = family.first_record + len(family.roots)
    for entry in entries:
        target = entry.target if entry.target < 0 else vertex_of[entry.target] - 1
        edge = (entry.key, entry.offset, target, entry.count)
        _add_edge(vertices, edges, vertex_of[entry.node] - 1, edge)
    for vertex in vertices:
        is_group = vertex.node >= groups
        vertex.period = (
            periods[vertex.node - groups] if is_group else period_of(grammar, family, vertex.node)
        )
    for child in range(len(vertices)):
        node = vertices[child].node
        if node < family.first_record:
            for link in range(family.first[node], family.first[node + 1]):
                parent, offset = widened(family.parents[link]), family.offsets[link]
                source = vertex_of[parent] - 1
                copies = copies_in_run(grammar, parent) if vertices[source].period else 1
                _add_edge(vertices, edges, source, (offset, offset, child, copies))
