"""A repair for an oligo at risk: a few IUPAC codes, or a second oligo beside it."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.forms import BEYOND, Form, Forms, bases_of
from pmwed_slp._assay.placing import INTACT, MUTATED
from pmwed_slp._assay.standings import PERCENT_AT_RISK, PERCENT_SEVERE, Share, Slices

_CODES = {frozenset(bases): ord(code) for code, bases in IUPAC.items() if code != "U"}
_MOST_CODES = 3  # more would dilute the oligo too much
_MOST_TRIED = 12  # forms
_SHORTEST_OLIGO = 15


class Repair(NamedTuple):
    letters: bytes
    is_second: bool  # if so it goes beside the oligo, and else in its place
    before: Share  # of the targets with a readable site, those that match exactly
    after: Share


def repair_of(
    forms: Forms, serves: Bools, role_state: Ints, judged: Bools, slices: Slices
) -> Repair | None:
    """`serves` marks the genomes in which no other oligo of its role does better.

    `role_state` is the state of the one that serves.
    """
    is_lost = serves & (forms.state == BEYOND)
    is_severe = serves & forms.having([it.is_severe for it in forms.forms])
    at_risk = slices.reaching(is_lost, judged, PERCENT_AT_RISK)
    at_risk |= slices.reaching(is_severe, judged, PERCENT_SEVERE)
    if not at_risk.any():
        return None
    # A form weighs as much as its highest share in any slice that is at risk.
    weights = np.zeros(len(forms.forms))
    for number in np.flatnonzero(at_risk).tolist():
        members = slices.members(number) & judged
        weights = np.maximum(weights, forms.counts(members & (is_lost | is_severe)) / members.sum())
    order = np.argsort(-weights, kind="stable")[:_MOST_TRIED]
    order = order[100 * weights[order] >= min(PERCENT_AT_RISK, 100 * weights.max())]
    wanted = [it for at in order.tolist() if _is_plain(it := forms.forms[at])]
    starts = [forms.oligo, *[it.letters for it in wanted if len(it.letters) >= _SHORTEST_OLIGO][:1]]
    candidates = [_with_codes(it, wanted) for it in starts]
    gains = [weights[_matched(forms, it)].sum() for it in candidates]
    if not max(gains):
        return None
    best = int(np.argmax(gains))
    letters = candidates[best]
    readable = slices.targets & np.isin(role_state, (INTACT, MUTATED, BEYOND))
    matches = readable & (role_state == INTACT)
    repaired = matches | (readable & forms.having(_matched(forms, letters)))
    return Repair(
        letters,
        best > 0,
        *(Share(int(it.sum()), int(readable.sum())) for it in (matches, repaired)),
    )


def _is_plain(form: Form) -> bool:
    return not form.is_unrelated and not form.letters.translate(None, b"ACGT")


def _with_codes(oligo: bytes, wanted: list[Form]) -> bytes:
    """Widen the oligo for one form after another, as long as few codes will do."""
    letters, changed = bytearray(oligo), set[int]()
    for site in (form.letters for form in wanted if len(form.letters) == len(oligo)):
        lacking = [at for at, it in enumerate(site) if not bases_of(it) <= bases_of(letters[at])]
        if len(changed.union(lacking)) <= _MOST_CODES:
            changed.update(lacking)
            for at in lacking:
                bases = frozenset(bases_of(letters[at]) | bases_of(site[at]))
                letters[at] = _CODES.get(bases, letters[at])
    return bytes(letters)


def _matched(forms: Forms, oligo: bytes) -> list[bool]:
    return [
        form.state in (MUTATED, BEYOND)
        and len(form.letters) == len(oligo)
        and all(bases_of(it) <= bases_of(own) for own, it in zip(oligo, form.letters, strict=True))
        for form in forms.forms
    ]
