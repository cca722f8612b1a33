"""What a reader needs to know of one assay, without an entry for each genome."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Bools, Ints
from pmwed_slp._assay import melting
from pmwed_slp._assay.causes import Cause, Sites
from pmwed_slp._assay.exclusivity import Neighbour, neighbours
from pmwed_slp._assay.forms import BEYOND, STATES, Form, Forms
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.groups import Groups
from pmwed_slp._assay.pcr import Pcr
from pmwed_slp._assay.placing import INTACT, MUTATED
from pmwed_slp._assay.repairs import Repair, repair_of
from pmwed_slp._assay.side_products import SideProduct, extra_products
from pmwed_slp._assay.standings import (
    CROSS_REACTIVE,
    FIRST_GROUP,
    HOLDS,
    LATEST,
    NO_EVIDENCE,
    Concern,
    Share,
    Slices,
    Trend,
    concerns,
)
from pmwed_slp._assay.targets import Targets
from pmwed_slp._assay.verdicts import FAILED, MISMATCHED, NO_VALUE, UNKNOWN, VERDICTS, Outcome

MOST_VARIANTS, MOST_MONTHS, MOST_NAMED = 8, 48, 40


class Site(NamedTuple):
    form: Form
    genomes: int
    targets: int  # of those
    is_shown: bool  # as one of the commonest with known letters
    melting_change: float | None  # only for those shown


class OligoSummary(NamedTuple):
    name: str
    role: int
    letters: bytes
    sites: list[Site]  # the commonest first
    states: Ints  # of the targets, by state
    repair: Repair | None


class Finding(NamedTuple):
    standing: int
    kind: str  # that of a Concern, or "detected" or "no_targets"
    slice: str  # "all", "latest" or "group"
    group: str | None
    share: Share
    trend: Trend | None
    causes: list[Cause]


class Shares(NamedTuple):
    """The targets' verdicts by group or by month."""

    names: list[str | None]
    counts: Ints  # [name, verdict]


class Summary(NamedTuple):
    name: str
    standing: int
    findings: list[Finding]  # the gravest first
    target_names: list[str]
    counts: Ints  # of the targets, by verdict
    other_counts: Ints
    since: str | None  # the first month of the latest slice
    length: int | None  # of the typical product
    oligos: list[OligoSummary]
    groups: Shares | None  # first those of the findings, and then those with most failed genomes
    months: Shares | None  # every month from the first to the last
    neighbours: list[Neighbour]
    extra_products: list[SideProduct]
    failures: list[tuple[Cause, list[str]]]  # with some of the targets that fail for it
    detected_others: list[str]  # some of them

    @property
    def sensitivity(self) -> Share:
        detected = int(self.counts[: MISMATCHED + 1].sum())
        return Share(detected, detected + int(self.counts[FAILED]))

    @property
    def specificity(self) -> Share:
        counts = self.other_counts
        return Share(int(counts[FAILED]), int(counts.sum() - counts[UNKNOWN]))

    @property
    def urgency(self) -> tuple[int, float]:
        """The key that sorts the gravest assay first."""
        return self.standing, -self.findings[0].share.fraction if self.findings else 0


class Report(NamedTuple):
    summaries: list[Summary]  # in the order of the assays
    genomes: int
    k: str
    group: str | None  # the title of the groups' column
    remark: str | None  # on what a higher k would show
    date: str
    checksums: list[tuple[str, str]]  # each with what it is of
    conditions: list[tuple[str, str]]  # the inputs and options, by title
    cross_products: list[SideProduct] | None  # None unless asked for
    melting_conditions: str | None


def standing_of(
    outcome: Outcome, targets: Targets, groups: Groups | None, months: Groups | None
) -> int:
    """Return what a summary would, without the work for its other parts."""
    slices = Slices(targets.marks, groups, months)
    return _standing(_findings(outcome.verdict, targets, slices, Sites(outcome)))


def summarize(
    pcr: Pcr,
    outcome: Outcome,
    genomes: Genomes,
    targets: Targets,
    groups: Groups | None,
    months: Groups | None,
) -> Summary:
    verdict, marks = outcome.verdict, targets.marks
    sites, slices = Sites(outcome), Slices(marks, groups, months)
    findings = _findings(verdict, targets, slices, sites)
    lengths = np.sort(outcome.length[marks & (outcome.length != NO_VALUE)])
    failures = sites.failures(marks & (verdict == FAILED))

    def named(marks: Bools, most: int) -> list[str]:
        return [genomes.names[at] for at in np.flatnonzero(marks)[:most]]

    def oligo(forms: Forms, serves: Bools) -> OligoSummary:
        repair = repair_of(forms, serves, sites.states[forms.role], verdict != UNKNOWN, slices)
        states = np.bincount(forms.state[marks], minlength=len(STATES))
        shown = _sites(forms, marks, findings)
        return OligoSummary(
            forms.survey.pattern.name, forms.role, forms.oligo, shown, states, repair
        )

    return Summary(
        outcome.assay.name,
        _standing(findings),
        findings,
        targets.names,
        np.bincount(verdict[marks], minlength=len(VERDICTS)),
        np.bincount(verdict[~marks], minlength=len(VERDICTS)),
        slices.since,
        int(lengths[len(lengths) // 2]) if len(lengths) else None,
        list(map(oligo, sites.oligos, sites.serves)),
        groups and _by_group(groups, verdict, marks, findings),
        months and _by_month(months, verdict, marks),
        neighbours(pcr, outcome, targets, genomes.of_record),
        extra_products(pcr, outcome, marks, genomes.of_record),
        [(cause, named(own, max(1, MOST_NAMED // len(failures)))) for cause, own in failures],
        named(~marks & (verdict <= MISMATCHED), MOST_NAMED),
    )


def _standing(findings: list[Finding]) -> int:
    return findings[0].standing if findings else HOLDS


def _findings(verdict: AnyInts, targets: Targets, slices: Slices, sites: Sites) -> list[Finding]:
    def finding(concern: Concern) -> Finding:
        is_group = concern.slice >= FIRST_GROUP
        kind = "group" if is_group else "latest" if concern.slice == LATEST else "all"
        group = slices.group(concern.slice) if is_group else None
        causes = sites.causes(concern.kind, concern.genomes)
        return Finding(*concern[:2], kind, group, concern.share, concern.trend, causes)

    found = list(map(finding, concerns(slices, verdict, sites.is_severe)))
    if not targets.marks.any():
        found.append(Finding(NO_EVIDENCE, "no_targets", "all", None, Share(0, 0), None, []))
    others = verdict[~targets.marks]
    if detected := int((others <= MISMATCHED).sum()):
        share = Share(detected, int((others != UNKNOWN).sum()))
        found.append(Finding(CROSS_REACTIVE, "detected", "all", None, share, None, []))
    return sorted(found, key=lambda it: it.standing)


def _sites(forms: Forms, targets: Bools, findings: list[Finding]) -> list[Site]:
    """Show the commonest forms with known letters, and always those that a finding blames."""
    blamed = [cause.form for finding in findings for cause in finding.causes]
    counts, in_targets = forms.counts(np.ones_like(targets)), forms.counts(targets)
    known = [at for at, it in enumerate(forms.forms) if it.state in (INTACT, MUTATED, BEYOND)]
    known.sort(key=lambda at: (forms.forms[at] not in blamed, -in_targets[at], -counts[at]))
    shown, sites = known[:MOST_VARIANTS], []
    for at, form in enumerate(forms.forms):
        is_wanted = at in shown and form.state != INTACT and melting.is_available()
        change = melting.melting_change(forms.oligo, form) if is_wanted else None
        sites.append(Site(form, int(counts[at]), int(in_targets[at]), at in shown, change))
    return sorted(sites, key=lambda it: (-it.genomes, it.form.letters))


def _by_group(groups: Groups, verdict: AnyInts, targets: Bools, findings: list[Finding]) -> Shares:
    counts = groups.tally(verdict, targets)
    named = {it.group for it in findings if it.slice == "group"}
    is_other = np.array([name not in named for name in groups.names])
    order = np.lexsort((-counts.sum(axis=1), -counts[:, MISMATCHED], -counts[:, FAILED], is_other))
    order = order[counts[order].any(axis=1)]
    return Shares([groups.names[at] for at in order], counts[order])


def _by_month(months: Groups, verdict: AnyInts, targets: Bools) -> Shares | None:
    """A month without genomes keeps its place."""
    by_number = {
        12 * int(name[:-3]) + int(name[-2:]) - 1: own
        for name, own in zip(months.names, months.tally(verdict, targets), strict=True)
        if name is not None and own.any()
    }
    if not by_number:
        return None
    numbers = range(min(by_number), max(by_number) + 1)
    counts = np.zeros((len(numbers), len(VERDICTS)), np.int64)
    counts[np.array([*by_number]) - numbers[0]] = [*by_number.values()]
    return Shares([f"{it // 12:04}-{it % 12 + 1:02}" for it in numbers], counts)
