"""Assays as users give them: the oligos of one, or a file of any number."""

from collections.abc import Callable, Sequence
from typing import Any

from pmwed_slp._alphabets import DNA
from pmwed_slp._assay.pcr import ROLES
from pmwed_slp._collection.collection import Path
from pmwed_slp._errors import UsageError
from pmwed_slp._oligos import Assay
from pmwed_slp._search.pattern import Pattern


def check_given(
    forward: Sequence[Any],
    reverse: Sequence[Any],
    probes: Sequence[Any],
    file: Path | None,
    names: tuple[str, str, str],
) -> None:
    """`names` are what the user calls the forward primer, the reverse primer and the file."""
    if bool(forward or reverse or probes) == (file is not None):
        raise UsageError(f"give the assay either with {names[0]} and {names[1]} or with {names[2]}")
    for role, name, given in zip(ROLES, names, (forward, reverse), strict=False):
        if file is None and not given:
            raise UsageError(f"the assay has no {role} primer; give one with {name}")


def assays_of(
    forward: Sequence[Any],
    reverse: Sequence[Any],
    probes: Sequence[Any],
    file: Path | None,
    notify: Callable[[str], None],
    inform: Callable[[str], None] | None = None,
) -> list[Assay]:
    """Text is read as people write oligos, with labels. Other patterns are taken as they are."""
    if file is not None:
        from pmwed_slp._readers.patterns.assays import read_assays

        return [
            Assay(name, *({n: Pattern(n, it) for n, it in role.items()} for role in roles))
            for name, *roles in read_assays(file, DNA, notify, inform)
        ]
    from pmwed_slp._readers.patterns.oligos import clean_pattern

    roles: list[dict[str, Any]] = [{}, {}, {}]
    for role, own, given in zip(ROLES, roles, (forward, reverse, probes), strict=True):
        for number, oligo in enumerate(given, 1):
            name = role if len(given) == 1 else f"{role} {number}"
            if isinstance(oligo, str | bytes):
                oligo = clean_pattern(oligo, DNA, name, notify)
            own[name] = Pattern.of(name, oligo, DNA)
    return [Assay("assay", *roles)]
