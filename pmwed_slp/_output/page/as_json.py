"""The report of `assay --json`: what the page shows, with its lists in full."""

import json
from typing import Any

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Ints
from pmwed_slp._assay.forms import STATES
from pmwed_slp._assay.pcr import ROLES
from pmwed_slp._assay.repairs import Repair
from pmwed_slp._assay.side_products import SideProduct
from pmwed_slp._assay.standings import STANDINGS, Share
from pmwed_slp._assay.summary import Finding, OligoSummary, Report, Shares, Site, Summary
from pmwed_slp._assay.verdicts import VERDICTS
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._output import Write
from pmwed_slp._output.page import findings, wording
from pmwed_slp._version import __version__

_Object = dict[str, Any]


def write_json(write: Write, report: Report) -> None:
    crossed = [{"primers": it.name} | _product(it) for it in report.cross_products or ()]
    document = {
        "headline": wording.headline(report.summaries),
        "remark": report.remark,
        "date": report.date,
        "checksums": dict(report.checksums),
        "program": f"pmwed-slp {__version__}",
        "conditions": dict(report.conditions),
        "melting_conditions": report.melting_conditions,
        "assays": [_assay(it, report.group) for it in report.summaries],
        "cross_products": None if report.cross_products is None else crossed,
    }
    write(json.dumps(document, indent=1).encode() + b"\n")


def _assay(assay: Summary, group: str | None) -> _Object:
    names = [oligo.name for oligo in assay.oligos]
    return {
        "name": assay.name,
        "standing": STANDINGS[assay.standing],
        "findings": [" ".join(findings.sentences(assay, it, group)) for it in assay.findings],
        "finding_figures": list(map(_figures, assay.findings)),
        "targets": assay.target_names or None,
        "verdicts": _verdicts(assay.counts + assay.other_counts),
        "target_verdicts": _verdicts(assay.counts),
        "sensitivity": _fraction(assay.sensitivity),
        "specificity": _fraction(assay.specificity),
        "length": assay.length,
        "latest_since": assay.since,
        "oligos": list(map(_oligo, assay.oligos)),
        "groups": _shares("group", assay.groups),
        "months": _shares("month", assay.months),
        "exclusivity": [
            {
                "group": it.group,
                "verdicts": _verdicts(it.counts),
                "identities": dict(zip(names, it.identities, strict=True)),
            }
            for it in assay.neighbours
        ],
        "detected_others": assay.detected_others,
        "extra_products": list(map(_product, assay.extra_products)),
        "failures": [
            {"cause": findings.cause(assay, it), "genomes": it.genomes, "examples": named}
            for it, named in assay.failures
        ],
    }


def _figures(finding: Finding) -> _Object:
    return {
        "standing": STANDINGS[finding.standing],
        "kind": finding.kind,
        "slice": finding.slice,
        "group": finding.group,
        "genomes": finding.share.part,
        "of": finding.share.whole,
        "trend": finding.trend and finding.trend.direction,
    }


def _oligo(oligo: OligoSummary) -> _Object:
    return {
        "name": oligo.name,
        "role": ROLES[oligo.role],
        "letters": as_text(oligo.letters),
        "repair": oligo.repair and _repair(oligo.repair),
        "states": dict(zip(STATES, oligo.states.tolist(), strict=True)),
        "sites": list(map(_site, oligo.sites)),
    }


def _repair(repair: Repair) -> _Object:
    return {
        "kind": "second_oligo" if repair.is_second else "codes",
        "letters": as_text(repair.letters),
        "share": _fraction(repair.after),
        "share_before": _fraction(repair.before),
    }


def _site(site: Site) -> _Object:
    form = site.form
    return {
        "letters": as_text(form.letters),
        "cigar": form.cigar.decode(),
        "genomes": site.genomes,
        "targets": site.targets,
        "state": STATES[form.state],
        "cost": None if form.cost is None else form.cost / MILLION,
        "change": wording.change(form) or None,
        "severe": form.is_severe,
        "melting_change": site.melting_change,
    }


def _product(product: SideProduct) -> _Object:
    figures = {"length": product.length, "genomes": product.genomes}
    return figures | {"has_probe": product.has_probe, "cost": product.cost / MILLION}


def _shares(title: str, shares: Shares | None) -> list[_Object]:
    pairs = zip(shares.names, shares.counts, strict=True) if shares else ()
    return [{title: name, "verdicts": _verdicts(counts)} for name, counts in pairs]


def _verdicts(counts: Ints) -> dict[str, int]:
    return dict(zip(VERDICTS, counts.tolist(), strict=True))


def _fraction(share: Share) -> float | None:
    return round(share.fraction, 6) if share.whole else None
