"""Under --three-prime, a gap must not hide a mismatch.

A changed last letter may cost so much that the search prefers a gap further in, which is not what
the primer meets. So the pattern is searched again with all factors 1. Where the best reading of a
site then has no gaps, that reading is priced with the factors, and replaces the hit.

That search does not find a reading with more mismatches than --max-mismatches allows. Such a
reading is read from the text instead, and if a factor makes it dearer, the site has no hit.
"""

import dataclasses

import numpy as np

from pmwed_slp._arrays import Bools, Ints, letters_of, nth_copies
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.genomes import best_of_each
from pmwed_slp._assay.loci import Loci, loci_of_each, rows_between
from pmwed_slp._assay.lower_bound_costs import k_of
from pmwed_slp._costs import FORBIDDEN, cost_table
from pmwed_slp._costs.by_position import FIRST_KIND, kinds_of, rows_of
from pmwed_slp._costs.profile import ONE, Positions
from pmwed_slp._errors import UsageError
from pmwed_slp._search.options import UNIT_COSTS, Options
from pmwed_slp._search.pattern import Pattern


def without_hiding_gaps(
    texts: Texts, pattern: Pattern, options: Options, loci: Loci, most: int
) -> Loci:
    gaps = loci.letters_under(b"ID")
    if not gaps.any() or (plain := _unweighted_hits(texts, pattern, options, most)) is None:
        return loci
    gapped = np.flatnonzero(gaps)
    hits, readings = _best_readings(texts, loci.chosen(gapped), gaps[gapped], plain)
    is_gapless = plain.letters_under(b"IDS")[readings] == 0
    is_hiding = is_gapless
    if options.limits.mismatches is not None:
        is_hiding = is_gapless | _dodge_a_factor(texts, pattern, options, plain.chosen(readings))
    kept = np.delete(np.arange(len(loci)), gapped[hits[is_hiding]])
    gapless = plain.chosen(np.unique(readings[is_gapless]))
    places = gapless.places(np.arange(len(gapless)))
    gapless.cost[:] = _gapless_costs(texts, pattern, options, places)
    within_k = np.flatnonzero(gapless.cost <= k_of(pattern, options))
    return loci.chosen(kept).merged(gapless.chosen(within_k))


def _without_factors(positions: Positions) -> Positions:
    return Positions([it._replace(factor=ONE) for it in positions.of_letters])


def _unweighted_hits(texts: Texts, pattern: Pattern, options: Options, most: int) -> Loci | None:
    if pattern.positions is None:
        return None
    positions = _without_factors(pattern.positions)
    plain = dataclasses.replace(pattern, positions=None if positions.is_plain else positions)
    try:
        [loci] = loci_of_each(texts.searched, [plain], options, most)
    except UsageError:  # without its factors, k pays for deleting the whole pattern
        return None
    return loci


def _best_readings(texts: Texts, hits: Loci, gaps: Ints, plain: Loci) -> tuple[Ints, Ints]:
    """Pair the hits with the best plain hit whose ends lie no further off than their gaps allow."""
    found = [np.zeros((2, 0), np.int64)]
    for turn in (-1, 0, 1) if texts.circular else (0,):  # a circle's origin may part the two starts
        shift = turn * texts.searched.records.lengths[hits.record]
        start, end = hits.start + shift, hits.end + shift
        first, last = rows_between(
            plain.record, plain.start, hits.record, start - gaps, start + gaps
        )
        hit = np.arange(len(hits)).repeat(last - first)
        reading = first[hit] + nth_copies(last - first)
        is_near = np.abs(plain.end[reading] - end[hit]) <= gaps[hit]
        found.append(
            np.array([hit, reading])[:, is_near & (plain.minus[reading] == hits.minus[hit])]
        )
    hit, reading = np.hstack(found)
    best = best_of_each(hit, plain.cost[reading], plain.letters_under(b"ID")[reading])
    return hit[best], reading[best]


def _dodge_a_factor(texts: Texts, pattern: Pattern, options: Options, readings: Loci) -> Bools:
    """Mark the plain hits that read as cheaply without gaps, with a mismatch that has a factor."""
    assert pattern.positions is not None
    gaps = readings.letters_under(b"ID")
    reading = np.arange(len(readings)).repeat(2 * gaps + 1)
    start = readings.start[reading] - gaps[reading] + nth_copies(2 * gaps + 1)
    places = Places(readings.record[reading], start, start + len(pattern), readings.minus[reading])
    is_near = np.abs(places.end - readings.end[reading]) <= gaps[reading]
    is_tried = is_near & ~texts.overhanging(places)
    reading, places = reading[is_tried], places.chosen(is_tried)
    unweighted = dataclasses.replace(pattern, positions=_without_factors(pattern.positions))
    plain_costs = _gapless_costs(texts, unweighted, options, places)
    is_as_cheap = plain_costs <= readings.cost[reading]
    is_dearer = _gapless_costs(texts, pattern, options, places) > plain_costs
    return np.isin(np.arange(len(readings)), reading[is_as_cheap & is_dearer])


def _gapless_costs(texts: Texts, pattern: Pattern, options: Options, places: Places) -> Ints:
    assert pattern.positions is not None
    alphabet, ours = texts.searched.alphabet, bytes(pattern)
    letters = texts.letters(places).data.reshape(-1, len(ours))
    theirs = bytes(sorted({*np.unique(letters).tolist(), *alphabet.bases}))
    table = cost_table(options.costs or UNIT_COSTS, alphabet, bytes(sorted(set(ours))), theirs)
    kinds, rows = kinds_of(letters_of(ours + b"\0"), [pattern.positions])
    matrix = rows_of(table, alphabet, theirs, kinds)
    costs = np.zeros(len(letters), np.int64)
    for position in range(len(ours)):
        costs += matrix[rows[2 * position + 1] - FIRST_KIND, letters[:, position]]
        np.minimum(costs, FORBIDDEN, out=costs)
    return costs
