"""How well a pattern matches a collection: every record once, by what is at the pattern's site."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._assay.placing import Places, estimate, surroundings
from pmwed_slp._assay.unknowns import hopeful_matrix, masked_windows
from pmwed_slp._collection.collection import Collection
from pmwed_slp._search.listing.batch import Batch, by_pattern, stretches
from pmwed_slp._search.options import Options

INTACT, MUTATED, MASKED, TRUNCATED, UNPLACED = "intact mutated masked truncated unplaced".split()

_SLACK = 6  # how far indels may have moved a site from its estimated place


class Variant(NamedTuple):
    site: str
    records: int
    cost: int  # in millionths
    cigar: bytes
    match: bytes


class Assessment(NamedTuple):
    name: str
    letters: bytes
    records: int
    variants: list[Variant]  # cheapest first, then commonest first
    missing: dict[str, Ints]  # the records without a hit, by site
    edits: Ints  # per pattern letter, the records whose hit is mutated there


class _Seen(NamedTuple):
    match: bytes
    at_start: bool  # the record ends where the match starts, in the pattern's direction
    at_end: bool


def assess(
    collection: Collection,
    patterns: Mapping[str, Any],
    options: Options,
    best_hits: Iterable[Batch],
) -> Iterator[Assessment]:
    """Assess each pattern. Python works per distinct match, and per record without one."""
    named = list(patterns.items())
    for number, batches in by_pattern(best_hits, len(named)):
        name, letters = named[number][0], bytes(named[number][1])
        held = list(batches)
        variants, edits = _variants(collection, letters, options, held)
        missing = _missing(collection, letters, options, held)
        yield Assessment(name, letters, len(collection.records), variants, missing, edits)


def _variants(
    collection: Collection, pattern: bytes, options: Options, batches: list[Batch]
) -> tuple[list[Variant], Ints]:
    seen, alignments = _tally(batches, collection.records.lengths)
    hopeful = hopeful_matrix(options.costs, collection.alphabet, pattern, b"".join(alignments))
    sites: Counter[tuple[str, bytes]] = Counter()
    for what, records in seen.items():
        site = _site_of_hit(pattern, what, hopeful) if alignments[what.match][0] else INTACT
        sites[site, what.match] += records
    variants = [
        Variant(site, records, *alignments[match], match)
        for (site, match), records in sites.items()
    ]
    edits = np.zeros(len(pattern), np.int64)
    for variant in variants:
        if variant.site == MUTATED:
            edits[_mutated_positions(pattern, variant, hopeful)] += variant.records
    return sorted(variants, key=lambda it: (it.cost, -it.records, it.match, it.site)), edits


def _tally(
    batches: list[Batch], lengths: Ints
) -> tuple[Counter[_Seen], dict[bytes, tuple[int, bytes]]]:
    """Count the rows, and note the cost and CIGAR of each match."""
    seen: Counter[_Seen] = Counter()
    alignments: dict[bytes, tuple[int, bytes]] = {}
    for batch in batches:
        edges = np.array([batch.start == 0, batch.end == lengths[batch.record]])
        at_start, at_end = np.where(batch.minus, edges[::-1], edges)
        kinds = 4 * batch.variant + 2 * at_start + at_end
        _, rows, counts = np.unique(kinds, return_index=True, return_counts=True)
        matches = batch.matches()
        for row, count in zip(rows.tolist(), counts.tolist(), strict=True):
            variant = batch.variant[row]
            match = matches.at(variant)
            seen[_Seen(match, bool(at_start[row]), bool(at_end[row]))] += count
            alignments.setdefault(match, (int(batch.cost[row]), batch.cigars.at(variant)))
    return seen, alignments


def _site_of_hit(pattern: bytes, seen: _Seen, hopeful: Ints) -> str:
    def fits(offset: int) -> bool:
        return not hopeful[list(pattern[offset:][: len(seen.match)]), list(seen.match)].any()

    lacking = len(pattern) - len(seen.match)
    if lacking == 0 and fits(0):
        return MASKED
    if lacking > 0 and ((seen.at_start and fits(lacking)) or (seen.at_end and fits(0))):
        return TRUNCATED
    return MUTATED


def _mutated_positions(pattern: bytes, variant: Variant, hopeful: Ints) -> list[int]:
    """Extra letters of the text count against the pattern letter that follows them."""
    positions = set()
    for operation, count, in_pattern, in_match in stretches(variant.cigar):
        if operation == b"D":
            positions.add(min(in_pattern, len(pattern) - 1))
        elif operation != b"=":
            positions |= {
                in_pattern + at
                for at in range(count)
                if operation == b"I"
                or hopeful[pattern[in_pattern + at], variant.match[in_match + at]]
            }
    return sorted(positions)


def _missing(
    collection: Collection, pattern: bytes, options: Options, batches: list[Batch]
) -> dict[str, Ints]:
    columns = [np.array([it.record, it.start, it.end, it.minus, it.cost]) for it in batches]
    hits = np.hstack([np.zeros((5, 0), np.int64), *columns])
    without = np.setdiff1d(np.arange(len(collection.records)), hits[0])
    cheapest = Places(*hits[:4, hits[4] == hits[4].min(initial=np.iinfo(np.int64).max)])
    places = estimate(collection, cheapest, without, len(pattern), options.strand)
    inside = (places.start >= 0) & (places.end <= collection.records.lengths[places.record])
    whole = Places(*(column[inside] for column in places))
    windows = [b"".join(surroundings(collection, place, _SLACK)) for place in whole.rows()]
    excused = masked_windows(set(windows), pattern, collection.alphabet, options)
    masked = np.array([window in excused for window in windows], np.bool_)
    return {
        MUTATED: whole.record[~masked],
        MASKED: whole.record[masked],
        TRUNCATED: places.record[~inside],
        UNPLACED: np.setdiff1d(without, places.record),
    }
