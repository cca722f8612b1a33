"""What the pattern readers hand to PCR: the oligos of an assay, by role."""

from typing import Generic, NamedTuple, TypeVar

_Oligo = TypeVar("_Oligo")


class Assay(NamedTuple, Generic[_Oligo]):
    """Each role maps the oligos' names to their folded letters or patterns, 5' to 3'."""

    name: str
    forward: dict[str, _Oligo]
    reverse: dict[str, _Oligo]
    probes: dict[str, _Oligo]
