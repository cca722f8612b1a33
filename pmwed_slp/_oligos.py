"""What the pattern readers hand to PCR: the oligos of an assay, by role."""

from typing import NamedTuple


class Assay(NamedTuple):
    """Each role maps the oligos' names to their folded letters, 5' to 3'."""

    name: str
    forward: dict[str, bytes]
    reverse: dict[str, bytes]
    probes: dict[str, bytes]
