"""The report's sentences."""

from collections.abc import Iterator, Sequence

from pmwed_slp._arrays import Ints
from pmwed_slp._assay.pcr import PROBE
from pmwed_slp._assay.placing import INTACT, MASKED, MUTATED, TRUNCATED, UNPLACED
from pmwed_slp._assay.summary import (
    AT_RISK,
    BEYOND,
    HOLDS,
    NO_GENOME,
    RISKY_PERCENT,
    THREE_PRIME,
    UNJUDGED,
    Failure,
    Form,
    OligoSummary,
    Summary,
    risk,
)
from pmwed_slp._assay.verdicts import FAILED, MISMATCHED, UNKNOWN, VERDICTS
from pmwed_slp._costs.amounts import shown

ROLES = ("forward primer", "reverse primer", "probe")
STANDINGS = {  # a style, a sign and a title
    NO_GENOME: ("none", "✕", "Detects none"),
    AT_RISK: ("risk", "▲", "At risk"),
    UNJUDGED: ("unjudged", "?", "Cannot be judged"),
    HOLDS: ("holds", "✓", "Holds"),
}
_FAULTS = {MUTATED: "mismatch in", BEYOND: "changes beyond k in", UNPLACED: "no site found for"}
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
_NOTABLE_PERCENT, _DWARFED = 1, 10


def percent(part: int, whole: int) -> str:
    """Only none is 0%, and only all is 100%."""
    if part in (0, whole):
        return "100%" if part else "0%"
    share = 100 * part / whole
    return "<0.1%" if share < 0.1 else ">99.9%" if share > 99.9 else f"{share:.1f}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"


def headline(assays: Sequence[Summary]) -> str:
    total = len(assays)
    if grave := sum(assay.standing in (NO_GENOME, AT_RISK) for assay in assays):
        return f"{grave:,} of {counted(total, 'assay')} need{'s' * (grave == 1)} attention"
    if unjudged := sum(assay.standing == UNJUDGED for assay in assays):
        return f"{unjudged:,} of {counted(total, 'assay')} cannot be judged"
    return "The assay holds" if total == 1 else f"All {total:,} assays hold"


def findings(assay: Summary, briefly: bool = False) -> str:
    """Say what is wrong, if anything: the gravest fault first, and if `briefly` no other."""
    total = int(assay.counts.sum())
    if assay.standing == UNJUDGED:
        return "Its sites are masked or cut off in every genome." if total else "No genomes."
    said = [f"Detects none of the {counted(total, 'genome')}."] * (assay.standing == NO_GENOME)
    faults = [text for _, text in sorted(_faults(assay, total), key=lambda it: -it[0])]
    said += faults[:1] if briefly else [*faults, *_near_three_prime(assay, total)]
    if assay.recent and risk(assay.recent[1]) >= max(1, 1.5 * risk(assay.counts)):
        said.append(_trend(*assay.recent))
    if 4 * assay.counts[UNKNOWN] >= total:
        said.append(f"Sites are masked or cut off in {percent(assay.counts[UNKNOWN], total)}.")
    return " ".join(said) or "Scattered changes add up." * (assay.standing == AT_RISK)


def _faults(assay: Summary, total: int) -> Iterator[tuple[float, str]]:
    """Yield each kind of fault with its weight."""
    for state, fault in _FAULTS.items():
        roles: dict[str, list[str]] = {}
        counts = assay.states[:, state].tolist()
        for count, role in sorted(zip(counts, ROLES, strict=False), key=lambda it: -it[0]):
            if _is_notable(count, total, max(counts)):
                roles.setdefault(percent(count, total), []).append(role)
        parts = [
            f"the {_listed(own)} ({share}{' of genomes' * (not number)})"
            for number, (share, own) in enumerate(roles.items())
        ]
        if parts:
            weight = max(counts) / RISKY_PERCENT[MISMATCHED if state == MUTATED else FAILED]
            yield weight, f"{fault.capitalize()} {_listed(parts)}."
    for failure in assay.failures:
        if not any(failure.states) and _is_notable(failure.genomes, total):
            text = f"{cause(failure)} ({percent(failure.genomes, total)} of genomes)."
            yield failure.genomes / RISKY_PERCENT[FAILED], text


def _near_three_prime(assay: Summary, total: int) -> Iterator[str]:
    primers = [oligo for oligo in assay.oligos if oligo.role != PROBE]
    for oligo in primers:
        if _is_notable(oligo.near_three_prime, total, max(it.near_three_prime for it in primers)):
            is_alone = sum(it.role == oligo.role for it in primers) == 1
            yield (
                f"{f'The {ROLES[oligo.role]}' if is_alone else oligo.name} is changed in its last "
                f"{THREE_PRIME} letters in {percent(oligo.near_three_prime, total)}."
            )


def _trend(month: str, counts: Ints) -> str:
    shares = [
        f"{percent(counts[verdict], counts.sum())} {VERDICTS[verdict]}"
        for verdict in (FAILED, MISMATCHED)
        if counts[verdict]
    ]
    since = f"{_MONTHS[int(month[5:]) - 1]} {month[:4]}"
    return f"Since {since}: {_listed(shares)}, of {counted(counts.sum(), 'genome')}."


def _is_notable(count: int, total: int, largest: int = 0) -> bool:
    """A share is worth a sentence if it is neither tiny nor far below the largest of its kind."""
    return count > 0 and 100 * count >= _NOTABLE_PERCENT * total and _DWARFED * count >= largest


def sameness(assay: Summary, group: str | None) -> str:
    """Return the sentence that replaces charts which would show one verdict throughout."""
    parts = []
    if groups := assay.groups:
        names = [name or "not given" for name in groups.names]
        names += [counted(groups.left_out, "other")] * bool(groups.left_out)
        parts.append(f"every {group} ({_listed(names)})")
    if assay.months:
        parts.append(f"every month, up to {assay.months.names[-1]}")
    return f"The verdict is the same in {_listed(parts)}."


def cause(failure: Failure) -> str:
    parts = []
    for state in (BEYOND, UNPLACED):
        if roles := [
            role for role, own in zip(ROLES, failure.states, strict=False) if own == state
        ]:
            parts.append(f"{_FAULTS[state]} the {_listed(roles)}")
    return "; ".join(parts).capitalize() or "The oligos have sites, but these form no product"


def cost(form: Form) -> str:
    return (
        "beyond k" if form.cost is None else f"cost {shown(form.cost)}" if form.cost else "intact"
    )


def others(oligo: OligoSummary) -> list[tuple[str, int]]:
    """Name the genomes whose site is not drawn."""
    titles = {
        INTACT: "other intact forms",
        MUTATED: counted(oligo.other_forms, "rarer variant"),
        BEYOND: "changed beyond k",
        UNPLACED: "no site found",
        MASKED: "masked by unknown letters",
        TRUNCATED: "cut off by the sequence's end",
    }
    return [(title, oligo.others[state]) for state, title in titles.items() if oligo.others[state]]


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
