"""What an assay's oligos together say of each genome, and what is to blame in a set of them."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.chance import beyond_chance, bits_of
from pmwed_slp._assay.forms import BEYOND, Form, Forms
from pmwed_slp._assay.placing import INTACT, MASKED, MUTATED, TRUNCATED, UNPLACED
from pmwed_slp._assay.survey import NO_HIT
from pmwed_slp._assay.verdicts import FAILED, Outcome
from pmwed_slp._costs import FORBIDDEN

_MOST_CAUSES = 2
_LEAST_SHARE = 0.1  # of the genomes concerned, for a further cause
_BY_PROMISE = (MASKED, TRUNCATED, BEYOND, UNPLACED)  # the states without a hit


class Cause(NamedTuple):
    kind: str  # "changed", "absent", "no_site", "no_product", "masked" or "truncated"
    genomes: int
    oligo: int | None = None  # its place among the assay's oligos
    form: Form | None = None  # the commonest change there
    others: int = 0  # the genomes with another change there


class Sites:
    """Where a role has several oligos, each genome is *served* by the one that fits it best."""

    def __init__(self, outcome: Outcome) -> None:
        self.oligos = [Forms(it, role) for role, own in enumerate(outcome.surveys) for it in own]
        self.serves: list[Bools] = []  # by oligo
        self.states: list[Ints] = []  # by role
        for role in sorted({it.role for it in self.oligos}):
            own = [it for it in self.oligos if it.role == role]
            best = np.argmin([_rank(it) for it in own], axis=0)
            self.serves += [best == number for number in range(len(own))]
            self.states.append(np.array([it.state for it in own])[best, np.arange(len(best))])
        severe = [it.having([form.is_severe for form in it.forms]) for it in self.oligos]
        self.is_severe: Bools = np.logical_or.reduce(np.array(severe) & self.serves)
        is_present = np.any([_shows_the_locus(it) for it in self.oligos], axis=0)
        self.is_absent: Bools = (outcome.verdict == FAILED) & ~is_present

    def causes(self, kind: str, genomes: Bools) -> list[Cause]:
        """Return the main causes of a concern of this kind in these genomes."""
        if kind == "unknown":
            is_masked = np.any([it == MASKED for it in self.states], axis=0)
            is_cut_off = np.any([it == TRUNCATED for it in self.states], axis=0) & ~is_masked
            found = [Cause("masked", _count(genomes & is_masked))]
            found.append(Cause("truncated", _count(genomes & is_cut_off)))
        elif kind == "failed":
            found = [cause for cause, _ in self.failures(genomes)]
        else:
            found = [
                self._change(
                    at, genomes & forms.having([_counts_as(it, kind) for it in forms.forms])
                )
                for at, forms in enumerate(self.oligos)
            ]
        found = sorted((it for it in found if it.genomes), key=lambda it: -it.genomes)
        least = _LEAST_SHARE * genomes.sum()
        return found[:1] + [it for it in found[1:_MOST_CAUSES] if it.genomes >= least]

    def failures(self, failed: Bools) -> list[tuple[Cause, Bools]]:
        """Return each cause of failure with its genomes. A genome may have several."""
        absent, rest = failed & self.is_absent, failed & ~self.is_absent
        deleted = self._change(0, absent & (self.oligos[0].state == BEYOND))
        found = [(Cause("absent", _count(absent), form=deleted.form), absent)]
        unexplained = rest.copy()
        for at, (forms, serves) in enumerate(zip(self.oligos, self.serves, strict=True)):
            changed, lost = (rest & serves & (forms.state == it) for it in (BEYOND, UNPLACED))
            found += [
                (self._change(at, changed), changed),
                (Cause("no_site", _count(lost), at), lost),
            ]
            unexplained &= ~changed & ~lost
        found.append((Cause("no_product", _count(unexplained)), unexplained))
        return sorted((it for it in found if it[0].genomes), key=lambda it: -it[0].genomes)

    def _change(self, oligo: int, genomes: Bools) -> Cause:
        forms, genomes = self.oligos[oligo], genomes & self.serves[oligo]
        counts = forms.counts(genomes)
        if not counts.any():
            return Cause("changed", 0)
        commonest = forms.forms[counts.argmax()]
        return Cause("changed", _count(genomes), oligo, commonest, int(counts.sum() - counts.max()))


def _count(marks: Bools) -> int:
    return int(np.count_nonzero(marks))


def _counts_as(form: Form, kind: str) -> bool:
    return form.is_severe if kind == "severe" else form.state == MUTATED


def _rank(forms: Forms) -> Ints:
    ranks = np.zeros(BEYOND + 1, np.int64)
    ranks[[*_BY_PROMISE]] = FORBIDDEN + np.arange(len(_BY_PROMISE))
    row = forms.survey.row
    return np.where(row == NO_HIT, ranks[forms.state], np.append(forms.survey.loci.cost, 0)[row])


def _shows_the_locus(forms: Forms) -> Bools:
    """A site that is gone does not, nor does a short oligo that could match by chance."""
    survey = forms.survey
    shows = (forms.state != UNPLACED) & ~forms.having([it.is_unrelated for it in forms.forms])
    exact = np.flatnonzero(forms.state == INTACT)
    lengths = survey.texts.searched.records.lengths[survey.loci.record[survey.row[exact]]]
    shows[exact] = beyond_chance(np.full(len(exact), int(bits_of(forms.oligo))), lengths)
    return shows
