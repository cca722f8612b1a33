"""The report's words for standings, shares, oligos and their changes."""

from collections import Counter
from collections.abc import Sequence

from pmwed_slp._assay.forms import BEYOND, THREE_PRIME, Form
from pmwed_slp._assay.placing import INTACT, MASKED, MUTATED, TRUNCATED, UNPLACED
from pmwed_slp._assay.standings import AT_RISK, HOLDS, WATCH, Share
from pmwed_slp._assay.summary import OligoSummary, Site, Summary
from pmwed_slp._costs.amounts import shown

ROLES = ("forward primer", "reverse primer", "probe")
BADGES = (  # by standing: a style, a sign and a title
    ("failing", "✕", "Failing"),
    ("cross", "⇄", "Cross-reactive"),
    ("unjudged", "?", "No evidence"),
    ("risk", "▲", "At risk"),
    ("watch", "○", "Watch"),
    ("holds", "✓", "Holds"),
)
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
_NOT_DRAWN = {
    INTACT: "other intact forms",
    MUTATED: "rarer variants within k",
    BEYOND: "rarer variants beyond k",
    UNPLACED: "absent: no site found",
    MASKED: "masked by unknown letters",
    TRUNCATED: "cut off by the sequence's end",
}


def percent(part: int, whole: int) -> str:
    """Only none is 0%, and only all is 100%."""
    if part in (0, whole):
        return "100%" if part else "0%"
    share = 100 * part / whole
    return "<0.1%" if share < 0.1 else ">99.9%" if share > 99.9 else f"{share:.1f}%"


def rate(share: Share) -> str:
    return percent(*share) if share.whole else "n/a"


def counted(number: int, noun: str, plural: str = "s") -> str:
    return f"{number:,} {noun}{plural * int(number != 1)}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def month(name: str) -> str:
    return f"{_MONTHS[int(name[-2:]) - 1]} {name[:-3]}"


def headline(assays: Sequence[Summary]) -> str:
    total = len(assays)
    if grave := sum(assay.standing <= AT_RISK for assay in assays):
        return f"{grave:,} of {counted(total, 'assay')} need{'s' * (grave == 1)} attention"
    if watched := sum(assay.standing == WATCH for assay in assays):
        return f"{watched:,} of {counted(total, 'assay')} should be watched"
    return "The assay holds" if total == 1 else f"All {total:,} assays hold"


def standings(assays: Sequence[Summary]) -> list[tuple[int, int]]:
    """Return each standing that occurs with its number of assays."""
    return sorted(Counter(assay.standing for assay in assays).items())


def reassurance(assay: Summary) -> str:
    """Say what an assay that holds rests on."""
    if assay.standing != HOLDS:
        return ""
    detected, judged = assay.sensitivity
    others = assay.specificity.whole
    rest = f", and none of {counted(others, 'non-target')}" * bool(others)
    return f"Detects {detected:,} of {counted(judged, 'target')} that can be judged{rest}."


def oligo_title(assay: Summary, oligo: OligoSummary) -> str:
    is_alone = sum(it.role == oligo.role for it in assay.oligos) == 1
    return f"the {ROLES[oligo.role]}{'' if is_alone else f' {oligo.name}'}"


def change(form: Form) -> str:
    """Return words such as "a deletion of 6 letters and 1 mismatch", or "" for no known change."""
    if form.is_unrelated and form.mismatches:
        return "unrelated letters in its place"
    gaps = [form.indel] if form.indel else form.gaps
    parts = [
        f"{'an insertion' if it > 0 else 'a deletion'} of {counted(abs(it), 'letter')}"
        for it in gaps
    ]
    if len(parts) > 2:
        parts = [f"{len(parts)} gaps"]
    if count := len(form.mismatches):
        near = "" if form.at_three_prime == count else f", {form.at_three_prime} of them"
        where = f"{near} in the last {THREE_PRIME} letters" * bool(form.at_three_prime)
        parts.append(counted(count, "mismatch", "es") + where)
    return listed(parts)


def note(form: Form) -> str:
    """Return what stands beside a site's letters."""
    cost = (
        "beyond k" if form.cost is None else f"cost {shown(form.cost)}" if form.cost else "intact"
    )
    gaps = [form.indel] if form.indel else form.gaps
    parts = [f"{abs(it):,} {'inserted' if it > 0 else 'deleted'}" for it in gaps[:2]]
    return ", ".join([*parts, cost, *["severe"] * (form.is_severe and form.cost is not None)])


def drawn(oligo: OligoSummary) -> list[Site]:
    return sorted((it for it in oligo.sites if it.is_shown), key=lambda it: -it.targets)


def not_drawn(oligo: OligoSummary) -> list[tuple[str, int]]:
    """Count by state the targets whose site is not drawn."""
    counts = oligo.states.tolist()
    for site in drawn(oligo):
        counts[site.form.state] -= site.targets
    return [(title, counts[state]) for state, title in _NOT_DRAWN.items() if counts[state]]


def degrees(change: float | None) -> str:
    return "" if change is None else f"{change:+.1f} °C".replace("-", "\N{MINUS SIGN}")
