"""Five oligos, and files written with {F} for one of them, or {f} for it in triplets."""

import re

from saved_forms import written

OLIGOS = {
    "F": "GATCCGTTAGCAAGTCCTGA",
    "P": "TTGCACCGATAGGCTTACCAGTCA",
    "R": "CAGTTCGAAGCTTGGACATC",
    "G": "ACGGTACAATAAGGCTGGCG",
    "H": "AGCCTAGCGTTACGAGC",
}
_TRIPLETS = {key.lower(): " ".join(re.findall("..?.?", it)) for key, it in OLIGOS.items()}


def filled(template):
    return template.format(**OLIGOS, **_TRIPLETS)


def sheet(folder, template, name="input"):
    return written(folder, filled(template) + "\n", name)


def keys(patterns):
    """Spell a dictionary of patterns like "FRP"."""
    key_of = {letters.encode(): key for key, letters in OLIGOS.items()}
    return "".join(key_of.get(letters, "?") for letters in patterns.values())
