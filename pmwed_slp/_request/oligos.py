"""Assays as users give them: the oligos of one, or a file of any number."""

from collections.abc import Iterable
from typing import Any

from pmwed_slp._alphabets import DNA
from pmwed_slp._assay.pcr import ROLES
from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._errors import UsageError
from pmwed_slp._files.paths import path_of
from pmwed_slp._oligos import Assay
from pmwed_slp._request.budgets import GivenK
from pmwed_slp._request.listener import Listener
from pmwed_slp._request.patterns import Objects, is_single, sheet_options
from pmwed_slp._request.request import Given, Settings
from pmwed_slp._request.weighting import weighted
from pmwed_slp._search.pattern import Pattern


class GivenAssays(Given):
    def __init__(self, settings: Settings) -> None:
        """Each role is set to None, one oligo, or several."""
        self._by_role = [_by_name(role, settings[role]) for role in ROLES]
        self._file = None if settings["file"] is None else path_of(settings["file"], "file")
        self.targets: dict[str, str] = {}  # what the sheet says of each assay, once it is read
        self._sheet = sheet_options(settings)
        self.probe_k = GivenK(settings.get("probe_k"), "--probe-k")
        if any(self._by_role) == (self._file is not None):
            raise UsageError("give the assay either with --forward and --reverse or with -f FILE")
        for role, oligos in zip(ROLES[:2], self._by_role, strict=False):
            if self._file is None and not oligos:
                raise UsageError(f"the assay has no {role} primer; give one with --{role}")

    def read(self, ends: EndWeights, k: GivenK, listener: Listener) -> list[Assay[Pattern]]:
        """The weights of the ends apply to primers, not to probes."""

        def primer(pattern: Pattern, assay: str) -> Pattern:
            pattern = k.applied(pattern, assay) if k.varies else pattern
            return weighted(pattern, ends) if ends else pattern

        def probe(pattern: Pattern, assay: str) -> Pattern:
            if self.probe_k.is_given:
                return self.probe_k.applied(pattern, assay)
            return k.applied(pattern, assay) if k.varies else pattern

        return [
            Assay(
                assay,
                {name: primer(it, assay) for name, it in forward.items()},
                {name: primer(it, assay) for name, it in reverse.items()},
                {name: probe(it, assay) for name, it in probes.items()},
            )
            for assay, forward, reverse, probes in self._unweighted(listener)
        ]

    def _unweighted(self, listener: Listener) -> list[Assay[Pattern]]:
        if self._file is None:
            roles = (Objects(it, strict=True).read(DNA, None, listener) for it in self._by_role)
            return [_assay("assay", roles)]
        from pmwed_slp._readers.patterns.assays import read_assays_and_targets

        assays, self.targets = read_assays_and_targets(
            self._file, DNA, listener.warn, listener.inform, self._sheet
        )
        return [
            _assay(name, (map(Pattern, role, role.values()) for role in roles))
            for name, *roles in assays
        ]


def _by_name(role: str, given: Any) -> dict[str, Any]:
    if given is None:
        return {}
    if hasattr(given, "items"):
        given = [oligo for _, oligo in given.items()]
    several = [given] if is_single(given) else list(given)
    if len(several) == 1:
        return {role: several[0]}
    return {f"{role} {number}": oligo for number, oligo in enumerate(several, 1)}


def _assay(name: str, roles: Iterable[Iterable[Pattern]]) -> Assay[Pattern]:
    return Assay(name, *({pattern.name: pattern for pattern in role} for role in roles))
