"""An assay's findings as sentences: what is wrong and in which slice, why, and whether it grows."""

from pmwed_slp._assay.causes import Cause
from pmwed_slp._assay.summary import Finding, Summary
from pmwed_slp._output.page.wording import change, counted, listed, month, oligo_title, percent

_OPENINGS = {
    "failed": "Fails in",
    "unknown": "Cannot be judged in",
    "severe": "Severe change in",
    "mismatched": "Mismatched in",
}
_PLAIN_CAUSES = {
    "absent": "the locus is absent",
    "no_product": "the oligos have sites, but these form no product",
    "masked": "a site is masked by unknown letters, which is also how a dropout looks",
    "truncated": "a site is cut off by the sequence's end",
}
_TRENDS = {"rising": "Rising", "falling": "Falling", "steady": "No clear trend"}
_MOST_GROUPS_NAMED = 4


def sentences(assay: Summary, finding: Finding, group: str | None) -> list[str]:
    """`group` is the title of the groups' column. The first sentence can stand alone."""
    part, whole = finding.share
    if finding.kind == "no_targets":
        names = listed(assay.target_names)
        return [f"No genome is of its target, {names}." if names else "There are no genomes."]
    if finding.kind == "detected":
        return [f"Detects {part:,} of {counted(whole, 'non-target')}.", *_detected_groups(assay)]
    share = f"{percent(part, whole)} of {_slice(assay, finding, group)} ({part:,} of {whole:,})"
    said = [f"{_OPENINGS[finding.kind]} {share}."]
    if causes := [
        cause(assay, it) + f" ({it.genomes:,})" * (it.genomes < part) for it in finding.causes
    ]:
        said.append(capitalized("; ".join(causes)) + ".")
    if finding.trend and assay.since:
        direction, earlier, latest = finding.trend
        among = "these are " * (finding.slice == "group")
        said.append(
            f"{_TRENDS[direction]}: {among}{percent(*latest)} of the targets since "
            f"{month(assay.since)}, and {percent(*earlier)} before."
        )
    return said


def cause(assay: Summary, found: Cause) -> str:
    if found.kind == "absent" and found.form and found.form.indel < 0 and not found.form.letters:
        return f"the locus is absent, in {change(found.form)}"
    if found.oligo is None:
        return _PLAIN_CAUSES[found.kind]
    oligo = oligo_title(assay, assay.oligos[found.oligo])
    if found.form is None:
        return f"no site was found for {oligo}"
    what = change(found.form) or "a change"
    if 2 * found.others > found.genomes:
        return f"{oligo} has various changes, most often {what}"
    return f"{oligo} has {'mostly ' * bool(found.others)}{what}"


def capitalized(text: str) -> str:
    """An oligo's own name keeps its case, so titles begin with a word of ours."""
    return text[:1].upper() + text[1:]


def _slice(assay: Summary, finding: Finding, group: str | None) -> str:
    if finding.slice == "latest" and assay.since:
        return f"the targets since {month(assay.since)}"
    if finding.slice == "group":
        return f"{group} {finding.group}" if finding.group else f"the targets without a {group}"
    return "all targets"


def _detected_groups(assay: Summary) -> list[str]:
    names = [
        f"{it.group or '(not given)'} ({it.detected:,} of {it.counts.sum():,})"
        for it in assay.neighbours
        if it.detected
    ]
    if len(names) > _MOST_GROUPS_NAMED:
        names[_MOST_GROUPS_NAMED:] = [f"{len(names) - _MOST_GROUPS_NAMED:,} more"]
    return [f"They are in {listed(names)}."]
