"""The two tables of `variants`."""

from collections.abc import Iterable

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Strings
from pmwed_slp._assay.assessment import Assessment
from pmwed_slp._costs.amounts import shown
from pmwed_slp._output import Write
from pmwed_slp._output.escaping import TSV
from pmwed_slp._output.rows import Pick, separated, write_rows
from pmwed_slp._records import Records


def write_variants(write: Write, assessments: Iterable[Assessment]) -> None:
    write(b"pattern\thit\tsite\trecords\tpercent\tcost\tcigar\tmatch\n")
    for assessment in assessments:
        matches = TSV.table(as_text(variant.match) for variant in assessment.variants)
        rows = [
            (b"yes", it.site, it.records, shown(it.cost).encode(), it.cigar, matches.at(number))
            for number, it in enumerate(assessment.variants)
        ]
        rows += [
            (b"no", site, len(records), b".", b".", b".")
            for site, records in assessment.missing.items()
            if len(records)
        ]
        name = TSV.cell(assessment.name)
        for hit, site, count, *alignment in rows:
            share = b"%d\t%.2f" % (count, 100 * count / assessment.records)
            write(b"\t".join([name, hit, site.encode(), share, *alignment]) + b"\n")


def write_missing(write: Write, assessments: Iterable[Assessment], records: Records) -> None:
    samples, ids = TSV.table(records.samples), TSV.table(records.ids)
    write(b"pattern\tsample\trecord\tsite\n")
    for assessment in assessments:
        groups = list(assessment.missing.values())
        record = np.concatenate(groups)
        site = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        order = np.argsort(record)
        fields = separated(
            TSV.cell(assessment.name),
            Pick(samples, record[order]),
            Pick(ids, record[order]),
            Pick(Strings.of([name.encode() for name in assessment.missing]), site[order]),
        )
        write_rows(write, [*fields, b"\n"])
