"""How much a changed site lowers an oligo's melting temperature, by Primer3's duplex model."""

import functools
import importlib.util

from pmwed_slp._assay.forms import Form, bases_of
from pmwed_slp._search.listing.batch import stretches

# Those of a usual qPCR mix, under Primer3's names.
_MIX = {"mv_conc": 50, "dv_conc": 3, "dntp_conc": 0.8, "dna_conc": 200}
CONDITIONS = (
    "{mv_conc} mM monovalent cations, {dv_conc} mM Mg²⁺, {dntp_conc} mM dNTPs and {dna_conc} nM "
    "of oligo, as plain DNA without MGB or LNA"
).format(**_MIX)
_LONGEST = 60  # that Primer3 takes
_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")


@functools.cache
def is_available() -> bool:
    return importlib.util.find_spec("primer3") is not None


def melting_change(oligo: bytes, form: Form) -> float | None:
    """Return the change in °C against a perfect site, or None if the model cannot tell."""
    own = _nearest_member(oligo, form)
    is_too_long = max(len(own), len(form.letters)) > _LONGEST
    if form.is_unrelated or is_too_long or (own + form.letters).translate(None, b"ACGT"):
        return None
    perfect, changed = _melting(own, own), _melting(own, form.letters)
    return None if perfect is None or changed is None else round(changed - perfect, 1)


def _nearest_member(oligo: bytes, form: Form) -> bytes:
    """A degenerate oligo is a mixture. Return the member that fits the site best."""
    own = bytearray(ord(min(bases_of(letter))) for letter in oligo)
    for operation, count, in_oligo, in_site in stretches(form.cigar):
        if operation == b"=":
            own[in_oligo : in_oligo + count] = form.letters[in_site : in_site + count]
    return bytes(own)


@functools.lru_cache(maxsize=64)
def _melting(oligo: bytes, site: bytes) -> float | None:
    import primer3

    template = site.translate(_COMPLEMENTS)[::-1]
    duplex = primer3.calc_heterodimer(oligo.decode(), template.decode(), **_MIX)
    return float(duplex.tm) if duplex.structure_found and duplex.tm > 0 else None
