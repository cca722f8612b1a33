"""How well a pattern matches a collection: every genome once, by what is at the pattern's site."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, letters_of
from pmwed_slp._assay.excerpts import Texts
from pmwed_slp._assay.gapless import without_hiding_gaps
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.loci import Loci, loci_of_each
from pmwed_slp._assay.lower_bound_costs import LowerBoundCosts
from pmwed_slp._assay.overview import Overviews
from pmwed_slp._assay.placing import MUTATED, SITES
from pmwed_slp._assay.survey import NO_HIT, Survey
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._search.listing.batch import stretches
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

_HITS_PER_RECORD, _HITS_HELD, _LETTERS_HELD = 32, 1 << 21, 1 << 26


class Variant(NamedTuple):
    site: str
    genomes: int
    cost: int  # in millionths
    cigar: bytes
    match: bytes


class Assessment(NamedTuple):
    name: str
    letters: bytes
    genomes: int
    variants: list[Variant]  # cheapest first, then commonest first
    missing: dict[str, int]  # the genomes without a hit, by site
    edits: Ints  # per pattern letter, the genomes whose hit is mutated there; empty unless asked


def surveys(
    searched: Searchable,
    genomes: Genomes,
    patterns: Sequence[Pattern],
    options: Options,
    gapless_first: bool = False,
) -> Iterator[Survey]:
    """Survey one pattern at a time, so that memory does not grow with their number."""
    texts = Texts(searched, options.circular)
    overviews = Overviews(texts)
    longest = max(map(len, patterns), default=1)
    most = max(
        _HITS_PER_RECORD * len(searched.records), min(_HITS_HELD, _LETTERS_HELD // max(1, longest))
    )
    found = loci_of_each(searched, patterns, options, most)
    for pattern, loci in zip(patterns, found, strict=True):
        everywhere = loci is None  # such a pattern has no one site, so take each record's best hit
        if loci is None:
            loci = Loci(searched.rows([pattern], dataclasses.replace(options, best=True)))
        if gapless_first:
            loci = without_hiding_gaps(texts, pattern, options, loci, most)
        yield Survey(texts, genomes, pattern, options, loci, overviews, everywhere)


def assessment(survey: Survey, with_edits: bool = False) -> Assessment:
    """Count the genomes by variant. The Python loop runs once per distinct match."""
    pattern, loci, has_hit = survey.pattern, survey.loci, survey.row != NO_HIT
    rows = survey.row[has_hit]
    kinds = len(SITES) * loci.variant[rows] + survey.site[has_hit]
    counts, costs = np.bincount(kinds), np.zeros(loci.variant.max(initial=0) + 1, np.int64)
    costs[loci.variant[rows]] = loci.cost[rows]
    tally: Counter[tuple[int, int, bytes]] = Counter()
    cigars: dict[tuple[int, bytes], bytes] = {}
    seen = np.flatnonzero(counts)
    columns = *np.divmod(seen, len(SITES)), counts[seen], costs[seen // len(SITES)]
    for variant, site, count, cost in zip(*(it.tolist() for it in columns), strict=True):
        match = loci.match(variant)
        tally[site, cost, match] += count
        if (cost, match) not in cigars:
            cigars[cost, match] = loci.cigar(variant)
    variants = [
        Variant(SITES[site], count, cost, cigars[cost, match], match)
        for (site, cost, match), count in tally.items()
    ]
    variants.sort(key=lambda it: (it.cost, -it.genomes, it.match, it.site))
    without = np.bincount(survey.site[~has_hit], minlength=len(SITES)).tolist()
    missing = dict(zip(SITES[MUTATED:], without[MUTATED:], strict=True))
    edits = _edits(survey, variants) if with_edits else np.zeros(0, np.int64)
    return Assessment(pattern.name, bytes(pattern), len(has_hit), variants, missing, edits)


def _edits(survey: Survey, variants: list[Variant]) -> Ints:
    mutated = [variant for variant in variants if variant.site == SITES[MUTATED]]
    edits = np.zeros(len(survey.pattern), np.int64)
    for variant, positions in mutated_positions(survey, mutated):
        edits[positions] += variant.genomes
    return edits


def mutated_positions(
    survey: Survey, variants: list[Variant]
) -> Iterator[tuple[Variant, list[int]]]:
    """Yield where each differs in known letters. An insertion counts against the next position."""
    letters = letters_of(b"".join(variant.match for variant in variants))
    pattern, alphabet = survey.pattern, survey.texts.searched.alphabet
    costs = LowerBoundCosts.of(pattern, survey.options.costs, alphabet, letters)
    for variant in variants:
        positions = set()
        for operation, count, in_pattern, in_match in stretches(variant.cigar):
            if operation == b"D":
                positions.add(min(in_pattern, len(pattern) - 1))
            elif operation == b"I":
                positions.update(range(in_pattern, in_pattern + count))
            elif operation == b"X":
                faced = enumerate(variant.match[in_match : in_match + count], in_pattern)
                positions.update(at for at, letter in faced if costs.differs(at, letter))
        yield variant, sorted(positions)
