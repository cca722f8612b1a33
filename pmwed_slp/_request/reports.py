"""The report of `assay`: what it states of its inputs, and the files that it goes to."""

import datetime
import hashlib
import os
from collections.abc import Sequence

from pmwed_slp._assay import melting
from pmwed_slp._assay.side_products import cross_products
from pmwed_slp._assay.study import Study
from pmwed_slp._assay.summary import Report, Summary
from pmwed_slp._records import Records
from pmwed_slp._request.outputs import opened
from pmwed_slp._request.request import Settings
from pmwed_slp._store.recognition import is_index, stated_checksum

# The settings that a report states in words, or that do not bear on its verdicts.
_NOT_STATED = """
indexes file k probe_k max_length threads explain engine scheduler per metadata key group date
genomes html json fail_on
""".split()
_MOST_FILES_NAMED = 10


def write_reports(
    study: Study, summaries: list[Summary], settings: Settings, k: str, remark: str | None
) -> None:
    report = Report(
        summaries,
        len(study.genomes.names),
        k,
        study.metadata and study.metadata.group,
        remark,
        datetime.date.today().isoformat(),
        _checksums(settings.get("indexes", []), study.pcr.texts.searched.records),
        _stated(study, settings, k),
        cross_products(study.pcr, study.genomes.of_record) if settings["multiplex"] else None,
        melting.CONDITIONS if melting.is_available() else None,
    )
    if settings["json"] is not None:
        from pmwed_slp._output.page.as_json import write_json

        with opened(settings["json"]) as stream:
            write_json(stream.write, report)
    if settings["html"] is not None:
        from pmwed_slp._output.page.as_html import write_page

        with opened(settings["html"]) as stream:
            write_page(stream.write, report)


def _checksums(files: Sequence[str], records: Records) -> list[tuple[str, str]]:
    """Return those that the index files end in, or else one of the records' names and digests."""
    if 0 < len(files) <= _MOST_FILES_NAMED and all(
        os.path.isfile(it) and is_index(it) for it in files
    ):
        return [(name, stated_checksum(name)) for name in files]
    digest = hashlib.sha256(records.columns.headers)
    for column in (records.lengths, records.columns.digests):
        digest.update(column.astype("<u8").tobytes())
    return [("the records", digest.hexdigest())]


def _stated(study: Study, settings: Settings, k: str) -> list[tuple[str, str]]:
    """Return the inputs and the options that bear on the verdicts."""
    files: Sequence[str] = settings.get("indexes", ["an index in memory"])
    more = f" and {len(files) - _MOST_FILES_NAMED:,} more" * (len(files) > _MOST_FILES_NAMED)
    stated = [
        ("Sequences", ", ".join(files[:_MOST_FILES_NAMED]) + more),
        ("Genomes", f"{len(study.genomes.names):,}, one per {study.genomes.per}"),
        ("Assays", str(settings["file"] or "given as options")),
    ]
    if table := study.metadata:
        columns = {"key": table.key, "group": table.group, "date": table.date}
        used = ", ".join(f"{role}: {name}" for role, name in columns.items() if name is not None)
        stated.append(("Metadata", f"{settings['metadata']} ({used})"))
        stated.append(("Genomes without a row", f"{table.without_row:,}"))
    given = [
        f"--{name.replace('_', '-')}{'' if value is True else f' {each}'}"
        for name, value in settings.items()
        if name not in _NOT_STATED
        and value is not None
        and value is not False
        and (name, value) not in (("names", "file"), ("where", ()))
        for each in (value if isinstance(value, tuple | list) else [value])
    ]
    return [
        *stated,
        ("k", f"{k} for each oligo"),
        ("Longest product", f"{settings['max_length']:,} bp"),
        ("Other options", " ".join(given) or "none, so each edit costs 1"),
    ]
