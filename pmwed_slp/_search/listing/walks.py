"""Walks down the graph of hits: all of them in chunks, the best per record, or progressions."""

from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Ints, Rows, nth_copies, row_type, widened
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.symbols import PATH_SIZE
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.listing.hit_graph import NO_EDGE, HitGraph

MOST_RANGES = 2_000_000
_FRAME = row_type("vertex offset edge turn")
_NEXT_RECORD, _DEPTH = 0, 1


def all_hits(graph: HitGraph, total: int, chunk: int) -> Iterator[Ints]:
    """Yield arrays of [record, start, variant] by hit, ordered by record and window."""
    frames, state = np.empty(PATH_SIZE + 2, _FRAME), np.zeros(2, np.int64)
    while total:
        size = min(total, chunk)
        hits = np.empty((3, size), np.int64)
        _walk(graph, frames, state, hits[0], hits[1], hits[2])
        total -= size
        yield hits


@kernel
def _walk(
    graph: HitGraph, frames: Rows, state: Ints, records: Ints, starts: Ints, variants: Ints
) -> None:
    vertices, edges = graph.vertices, graph.edges
    count, depth, next_record = 0, state[_DEPTH], state[_NEXT_RECORD]
    while count < len(records):
        if depth:
            frame = frames[depth - 1]
            edge, vertex = edges[frame.edge], vertices[frame.vertex]
            target, offset, frame.edge = widened(edge.target), frame.offset + edge.offset, edge.next
            if frame.edge == NO_EDGE or edges[frame.edge].count <= frame.turn:
                frame.edge, frame.turn = vertex.first, frame.turn + 1
                frame.offset += vertex.period
                depth -= edges[vertex.first].count <= frame.turn
        else:
            target, offset, next_record = graph.tops[next_record], 0, next_record + 1
        while target >= 0:  # a vertex with one edge needs no frame
            edge = edges[vertices[target].first]
            if edge.next != NO_EDGE or edge.count > 1:
                break
            target, offset = widened(edge.target), offset + edge.offset
        if target < 0:
            records[count], starts[count] = graph.records[next_record - 1], offset
            variants[count], count = ~target, count + 1
        else:
            frame, depth = frames[depth], depth + 1
            frame.vertex, frame.offset = target, offset
            frame.edge, frame.turn = vertices[target].first, 0
    state[_DEPTH], state[_NEXT_RECORD] = depth, next_record


def best_hits(graph: HitGraph, ranks: Ints, first_group: int) -> Ints:
    """Return [record, start, variant] for each record's earliest hit of the lowest rank."""
    nodes = graph.vertices["node"]
    children_first = np.argsort(np.where(nodes >= first_group, -1, nodes))
    starts, variants = np.empty((2, len(nodes)), np.int64)
    _choose(graph, children_first, ranks, starts, variants)
    return np.array([graph.records, starts[graph.tops], variants[graph.tops]])


@kernel
def _choose(graph: HitGraph, order: Ints, ranks: Ints, starts: Ints, variants: Ints) -> None:
    for number in order:
        at, best = graph.vertices[number].first, -1
        while at != NO_EDGE:
            edge, at = graph.edges[at], graph.edges[at].next
            variant = ~edge.target if edge.target < 0 else variants[edge.target]
            start = edge.offset + (0 if edge.target < 0 else starts[edge.target])
            if best < 0 or (ranks[variant], start) < (ranks[best], starts[number]):
                best, starts[number] = variant, start
        variants[number] = best


def progressions(graph: HitGraph) -> Ints:
    """Return [record, start, step, count] by progression. They are disjoint and hold all starts."""
    ones = np.ones(len(graph.records), np.int64)
    open_, done = np.array([graph.records, 0 * ones, ones, ones, graph.tops]), list[Ints]()
    owners, chosen = np.empty((2, MOST_RANGES + 1), np.int64)
    while open_.shape[1]:
        _check_count(total := _edges_of(graph, open_[4].copy(), owners, chosen), done)
        open_, edges = open_[:, owners[:total]], graph.edges[chosen[:total]]
        period = graph.vertices["period"][open_[4]]
        step, count, inner = open_[2], open_[3], edges["count"]
        # A progression of progressions is one if they join up. If not, the shorter is spelled out.
        joins = (count == 1) | (period * inner == step)
        keeps_inner = (inner > 1) & (joins | (inner > count))
        spelled = np.where(keeps_inner, np.where(joins, 1, count), inner)
        spelled_step = np.where(keeps_inner, step, period)
        open_[1], open_[4] = open_[1] + edges["offset"], edges["target"]
        open_[3] = np.where(keeps_inner, inner * np.where(joins, count, 1), count)
        open_[2] = np.where(keeps_inner, period, step)
        _check_count(spelled.sum(dtype=float), done)
        open_ = np.repeat(open_, spelled, axis=1)
        open_[1] += nth_copies(spelled) * np.repeat(spelled_step, spelled)
        done.append(open_[:4, open_[4] < 0])
        open_ = open_[:, open_[4] >= 0]
    return np.concatenate([open_[:4], *done], axis=1)


@kernel
def _edges_of(graph: HitGraph, vertices: Ints, owners: Ints, edges: Ints) -> int:
    """List the vertices' edges, and whose each is, until the arrays are full."""
    count = 0
    for owner in range(len(vertices)):
        at = graph.vertices[vertices[owner]].first
        while at != NO_EDGE and count < len(edges):
            owners[count], edges[count] = owner, at
            at, count = graph.edges[at].next, count + 1
    return count


def _check_count(count: float, done: list[Ints]) -> None:
    if count + sum(part.shape[1] for part in done) > MOST_RANGES:
        raise LimitError(
            f"the occurrences make up more than {MOST_RANGES:,} ranges; "
            "use count, which is always cheap, or a lower k"
        )
