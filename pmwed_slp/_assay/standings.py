"""An assay's standing, from the slices of its targets.

A clade or a month that fails would vanish among thousands of older genomes. So each threshold is
tried on all targets, on the latest ones, and on each group that is large enough.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Bools, Ints
from pmwed_slp._assay.groups import Groups
from pmwed_slp._assay.verdicts import FAILED, MISMATCHED, UNKNOWN
from pmwed_slp._errors import UsageError

STANDINGS = ("failing", "cross_reactive", "no_evidence", "at_risk", "watch", "holds")
FAILING, CROSS_REACTIVE, NO_EVIDENCE, AT_RISK, WATCH, HOLDS = range(6)
LEAST_SLICE = 20  # genomes
PERCENT_FAILING, PERCENT_AT_RISK, PERCENT_SEVERE, PERCENT_WATCHED = 10, 1, 5, 5
ALL, LATEST, FIRST_GROUP = range(3)  # the slices' numbers
_MOST_GROUPS_NAMED = 2
_STANDS_OUT = 1.5  # times the share among all targets
_SURE = 2  # standard errors


def standing_named(name: str) -> int:
    if name not in STANDINGS:
        raise UsageError(f"unknown standing {name!r}; use one of {', '.join(STANDINGS)}")
    return STANDINGS.index(name)


class Share(NamedTuple):
    part: int
    whole: int

    @property
    def fraction(self) -> float:
        return self.part / max(1, self.whole)


class Trend(NamedTuple):
    direction: str  # "rising", "falling" or "steady"
    earlier: Share
    latest: Share


class Concern(NamedTuple):
    """A threshold that one slice reaches."""

    standing: int
    kind: str  # "failed", "unknown", "severe" or "mismatched"
    slice: int
    share: Share
    trend: Trend | None  # of these genomes' share among all dated targets
    genomes: Bools


class Slices:
    def __init__(self, targets: Bools, groups: Groups | None, months: Groups | None) -> None:
        self.targets, self._groups = targets, groups
        self.since: str | None = None  # the first month of the latest slice, if there is one
        self._latest = self._earlier = np.zeros_like(targets)
        if months is not None:
            dated = len(months.names) - (None in months.names)
            is_dated = targets & (months.of_genome < dated)
            from_the_end = np.bincount(months.of_genome[is_dated], minlength=dated)[::-1].cumsum()
            if (first := dated - 1 - np.searchsorted(from_the_end, LEAST_SLICE)) >= 0:
                self.since = months.names[first]
                self._latest = is_dated & (months.of_genome >= first)
                self._earlier = is_dated & ~self._latest
        self._counts = self._tally(targets) >= LEAST_SLICE
        self._counts[ALL] = True

    def group(self, number: int) -> str | None:
        assert self._groups is not None
        return self._groups.names[number - FIRST_GROUP]

    def members(self, number: int) -> Bools:
        if number < FIRST_GROUP or self._groups is None:
            return self._latest if number == LATEST else self.targets
        return self.targets & (self._groups.of_genome == number - FIRST_GROUP)

    def tally(self, marks: Bools) -> Ints:
        """Count the marked targets in each slice. A group that is too small has none."""
        return self._tally(marks & self.targets) * self._counts

    def reaching(self, marks: Bools, base: Bools, percent: int) -> Bools:
        """Mark the slices in which this percentage of the `base` is marked."""
        part = self.tally(marks & base)
        return (part > 0) & (100 * part >= percent * self.tally(base))

    def trend(self, marks: Bools, base: Bools) -> Trend | None:
        earlier, latest = (
            Share(int((marks & base & it).sum()), int((base & it).sum()))
            for it in (self._earlier, self._latest)
        )
        if not earlier.whole or not latest.whole:
            return None
        pooled = (earlier.part + latest.part) / (earlier.whole + latest.whole)
        error = math.sqrt(pooled * (1 - pooled) * (1 / earlier.whole + 1 / latest.whole))
        rise = latest.fraction - earlier.fraction
        if rise > _SURE * error and latest.part > 1:
            return Trend("rising", earlier, latest)
        return Trend("falling" if rise < -_SURE * error else "steady", earlier, latest)

    def _tally(self, marks: Bools) -> Ints:
        counts = np.array([marks.sum(), (marks & self._latest).sum()])
        if self._groups is None:
            return counts
        groups = self._groups
        return np.append(counts, np.bincount(groups.of_genome[marks], minlength=len(groups.names)))


def concerns(slices: Slices, verdict: AnyInts, is_severe: Bools) -> list[Concern]:
    """Return the gravest first. Those are left out that would only repeat another."""
    judged, failed, mismatched = verdict != UNKNOWN, verdict == FAILED, verdict == MISMATCHED
    everyone = np.ones_like(judged)
    standing = np.where(slices.reaching(failed, judged, PERCENT_AT_RISK), AT_RISK, HOLDS)
    standing[slices.reaching(failed, judged, PERCENT_FAILING)] = FAILING
    found = list(_notable(slices, "failed", standing, failed, judged))
    if found:  # they tell of the failed genomes' changes already
        is_severe = is_severe & mismatched
    are_severe = slices.reaching(is_severe, judged, PERCENT_SEVERE)
    found += _notable(slices, "severe", np.where(are_severe, AT_RISK, HOLDS), is_severe, judged)
    are_unknown = 2 * slices.tally(~judged) > slices.tally(everyone)
    found += _notable(
        slices, "unknown", np.where(are_unknown, NO_EVIDENCE, HOLDS), ~judged, everyone
    )
    are_watched = slices.reaching(mismatched, judged, PERCENT_WATCHED)
    are_watched &= ~are_severe | slices.reaching(mismatched & ~is_severe, judged, PERCENT_WATCHED)
    found += _notable(slices, "mismatched", np.where(are_watched, WATCH, HOLDS), mismatched, judged)
    return sorted(found, key=lambda it: it.standing)


def _notable(
    slices: Slices, kind: str, standing: Ints, marks: Bools, base: Bools
) -> Iterator[Concern]:
    """Yield the concern of all targets, and those of the slices that are clearly worse."""
    part, whole = slices.tally(marks & base), slices.tally(base)
    fraction = part / np.maximum(whole, 1)
    is_worse = (standing < standing[ALL]) | (fraction >= _STANDS_OUT * fraction[ALL])
    is_worse[ALL] = True
    if standing[LATEST] == standing[ALL] and slices.trend(marks, base):
        is_worse[LATEST] = False  # the trend of all targets gives its share
    order = np.lexsort((-part, -fraction, standing))
    order = order[(is_worse & (standing < HOLDS))[order]]
    groups = order[order >= FIRST_GROUP][:_MOST_GROUPS_NAMED]
    numbers = order[(order < FIRST_GROUP) | np.isin(order, groups)].tolist()
    for number in sorted(numbers, key=lambda it: (standing[it], it != ALL)):
        own = marks & base & slices.members(number)
        trend = slices.trend(own if number >= FIRST_GROUP else marks, base)
        share = Share(int(part[number]), int(whole[number]))
        yield Concern(int(standing[number]), kind, number, share, trend, own)
