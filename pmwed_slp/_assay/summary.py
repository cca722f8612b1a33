"""What a reader needs to know of one assay, in a size that does not grow with the collection."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Ints
from pmwed_slp._assay.assessment import Variant, assessment, mutated_positions
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.groups import Groups
from pmwed_slp._assay.pcr import PROBE
from pmwed_slp._assay.placing import INTACT, MASKED, MUTATED, SITES, TRUNCATED, UNPLACED
from pmwed_slp._assay.survey import Survey
from pmwed_slp._assay.verdicts import FAILED, MISMATCHED, NO_VALUE, PERFECT, UNKNOWN, Outcome

BEYOND = len(SITES)  # a further state of a site: mutated, and without a hit
NO_GENOME, AT_RISK, UNJUDGED, HOLDS = range(4)  # an assay's standing, the gravest first
RISKY_PERCENT = {FAILED: 1, MISMATCHED: 5}  # of the genomes that can be judged
THREE_PRIME = 5  # letters
RECENT_MONTHS, RECENT_GENOMES = 3, 20  # the latest months are at least so many, with so many
MOST_VARIANTS, MOST_GROUPS, MOST_MONTHS, MOST_NAMED = 8, 15, 48, 100


class Form(NamedTuple):
    """A sequence at an oligo's site."""

    genomes: int
    cost: int | None  # None if beyond k
    cigar: bytes | None  # None if laid beside the oligo without gaps
    match: bytes


class OligoSummary(NamedTuple):
    name: str
    role: int
    letters: bytes
    forms: list[Form]  # the commonest
    others: Ints  # the genomes with none of those, by state
    other_forms: int
    near_three_prime: int  # genomes with a known change there


class Shares(NamedTuple):
    """Verdicts by group or by month."""

    names: list[str | None]
    counts: Ints  # [name, verdict]
    left_out: int  # further names
    rest: Ints  # their verdicts


class Failure(NamedTuple):
    states: tuple[int, ...]  # by role; INTACT stands for any site that is not to blame
    genomes: int
    named: list[str]


class Summary(NamedTuple):
    name: str
    standing: int
    counts: Ints  # by verdict
    recent: tuple[str, Ints] | None  # the latest months: the first of them, and their verdicts
    length: int | None  # of the typical product
    states: Ints  # [role, state]
    oligos: list[OligoSummary]
    groups: Shares | None
    months: Shares | None
    failures: list[Failure]

    @property
    def urgency(self) -> tuple[int, float]:
        """The key that sorts the gravest assay first: by standing, and then by `risk`."""
        tallies = [self.counts, *([self.recent[1]] if self.recent else [])]
        return self.standing, -max(map(risk, tallies))


def risk(counts: Ints) -> float:
    """Return by how many times the failed or the mismatched genomes reach their threshold."""
    judged = max(1, counts.sum() - counts[UNKNOWN])
    return max(100 * counts[verdict] / (judged * limit) for verdict, limit in RISKY_PERCENT.items())


def summarize(
    outcome: Outcome, genomes: Genomes, groups: Groups | None, months: Groups | None
) -> Summary:
    verdict = outcome.verdict
    counts = np.bincount(verdict, minlength=FAILED + 1)
    state = np.where((outcome.site == MUTATED) & (outcome.cost == NO_VALUE), BEYOND, outcome.site)
    state = state[: PROBE + bool(outcome.assay.probes)]
    lengths = np.sort(outcome.length[outcome.length != NO_VALUE])
    recent = months and _recent(months, verdict)
    if not counts[PERFECT] + counts[MISMATCHED]:
        standing = NO_GENOME if counts[FAILED] else UNJUDGED
    else:
        standing = AT_RISK if risk(counts) >= 1 or (recent and risk(recent[1]) >= 1) else HOLDS
    return Summary(
        outcome.assay.name,
        standing,
        counts,
        recent,
        int(lengths[len(lengths) // 2]) if len(lengths) else None,
        np.array([np.bincount(own, minlength=BEYOND + 1) for own in state]),
        [_oligo(role, it) for role, surveys in enumerate(outcome.surveys) for it in surveys],
        groups and _by_group(groups, verdict),
        months and _by_month(months, verdict),
        _failures(state, np.flatnonzero(verdict == FAILED), genomes),
    )


def _oligo(role: int, survey: Survey) -> OligoSummary:
    name, summed = survey.pattern.name, assessment(survey)
    others = np.bincount(survey.site, minlength=BEYOND + 1)
    others[BEYOND] = summed.missing[SITES[MUTATED]]
    others[MUTATED] -= others[BEYOND]
    known = [it for it in summed.variants if it.site in (SITES[INTACT], SITES[MUTATED])]
    beyond, gapless = _beyond_k(survey), b"%dX" % len(summed.letters)
    mutated = [it for it in known if it.cost]
    mutated += [Variant(SITES[MUTATED], it.genomes, 0, gapless, it.match) for it in beyond]
    changes, last = mutated_positions(survey, mutated), len(summed.letters) - THREE_PRIME
    near = sum(it.genomes for it, positions in changes if max(positions, default=-1) >= last)
    forms = [Form(it.genomes, it.cost, it.cigar, it.match) for it in known]
    forms = sorted(forms + beyond, key=lambda it: -it.genomes)
    for form in forms[:MOST_VARIANTS]:
        others[BEYOND if form.cost is None else MUTATED if form.cost else INTACT] -= form.genomes
    rest = sum(bool(form.cost) for form in forms[MOST_VARIANTS:])
    return OligoSummary(name, role, summed.letters, forms[:MOST_VARIANTS], others, rest, near)


def _beyond_k(survey: Survey) -> list[Form]:
    """Return the sites without a hit that both flanks put at the same place."""
    placed = survey.leading()
    places = placed.chosen((placed.site == MUTATED) & (placed.shift == 0)).places
    seen = Counter(
        texts.at(row)
        for _, texts in survey.texts.in_parts(places)
        for row in range(len(texts.offsets) - 1)
    )
    return [Form(count, None, None, match) for match, count in seen.most_common(MOST_VARIANTS)]


def _by_group(groups: Groups, verdict: AnyInts) -> Shares:
    counts = groups.tally(verdict)
    order = np.lexsort((-counts.sum(axis=1), -counts[:, MISMATCHED], -counts[:, FAILED]))
    shown, rest = order[:MOST_GROUPS], order[MOST_GROUPS:]
    names = [groups.names[at] for at in shown]
    return Shares(names, counts[shown], len(rest), counts[rest].sum(axis=0))


def _dated(months: Groups, verdict: AnyInts) -> tuple[list[str], Ints]:
    names = [name for name in months.names if name is not None]
    return names, months.tally(verdict)[: len(names)]


def _by_month(months: Groups, verdict: AnyInts) -> Shares | None:
    names, counts = _dated(months, verdict)
    first = max(0, len(names) - MOST_MONTHS)
    if not names:
        return None
    return Shares([*names[first:]], counts[first:], first, counts[:first].sum(axis=0))


def _recent(months: Groups, verdict: AnyInts) -> tuple[str, Ints] | None:
    names, counts = _dated(months, verdict)
    sums = np.cumsum(counts[::-1], axis=0)
    for back in range(RECENT_MONTHS, len(names)):
        if sums[back - 1].sum() - sums[back - 1, UNKNOWN] >= RECENT_GENOMES:
            return names[-back], sums[back - 1]
    return None


def _failures(state: Ints, failed: Ints, genomes: Genomes) -> list[Failure]:
    """Sort the failed genomes by the oligos at fault, and name a fair share of each kind."""
    faults = state[:, failed]
    faults = np.where(np.isin(faults, (MUTATED, MASKED, TRUNCATED)), INTACT, faults)
    shape = (max(BEYOND, UNPLACED) + 1,) * len(faults)
    kinds, of_genome = np.unique(np.ravel_multi_index(faults, shape), return_inverse=True)
    failures, names_left = [], MOST_NAMED
    for done, kind in enumerate(np.argsort(np.bincount(of_genome), kind="stable")):
        own = np.flatnonzero(of_genome == kind)
        named = [genomes.names[at] for at in failed[own[: names_left // (len(kinds) - done)]]]
        failures.append(Failure(tuple(faults[:, own[0]].tolist()), len(own), named))
        names_left -= len(named)
    return failures[::-1]
