"""`pmwed-slp assay`."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import STANDARD, check_text_output, opened
from pmwed_slp._cli.messages import Advance, progress, say
from pmwed_slp._cli.pcr import conditions, open_pcr
from pmwed_slp._cli.variants import genomes_of, held_back
from pmwed_slp._errors import UsageError
from pmwed_slp._output import Write

if TYPE_CHECKING:
    from pmwed_slp._assay.study import Study
    from pmwed_slp._assay.summary import Summary

_NOT_STATED = {"indexes", "file", "k", "max_length", "threads", "explain", "engine", "scheduler"}
_MOST_FILES_NAMED = 10


def _column(name: str, meaning: str) -> options.Decorator:
    return click.option(name, metavar="COLUMN", help=meaning)


@click.command()
@conditions
@options.per
@click.option(
    "--metadata",
    type=options.PATH,
    metavar="FILE",
    help="A table with a row per genome: CSV, TSV or a workbook.",
)
@_column("--key", "Its column of the genomes' ids.  [default: the one that holds most of them]")
@_column("--group", "Its column by which to sum the verdicts.")
@_column("--date", "Its column of dates, for the report.  [default: date or collection_date]")
@click.option("--genomes", is_flag=True, help="List each genome's verdict instead of the sums.")
@click.option("--html", type=options.PATH, metavar="FILE", help="Also write a report, as one page.")
@options.output
def assay(
    per: str | None,
    metadata: str | None,
    key: str | None,
    group: str | None,
    date: str | None,
    genomes: bool,
    html: str | None,
    output: str,
    **asked: Any,
) -> None:
    """Tell whether assays still detect each genome.

    \b
      perfect     a product in which every oligo costs 0
      mismatched  a product in which every oligo costs at most K, and a known letter differs
      unknown     only masked or truncated sites stand in the way
      failed      no product, for any other reason

    \b
    Examples:
      pmwed-slp assay genomes.pmw -f assays.csv -k 3 --html report.html
      pmwed-slp assay genomes.pmw -f assays.csv -k 3 --metadata metadata.tsv --group clade
      pmwed-slp assay assemblies.pmw -f assays.csv -k 3 --three-prime 3 --per sample --genomes
    """
    from pmwed_slp._assay.study import Study, check_columns

    check_columns(metadata, key, group, date, "--")
    outputs = list(filter(None, [output, html]))
    if html is not None and os.path.realpath(html) == os.path.realpath(output):
        name = "standard output" if html == STANDARD else html
        raise UsageError(f"{name} cannot hold both the table and the report; choose two names")
    if metadata == STANDARD and STANDARD in [*asked["indexes"], *asked.values()]:
        raise UsageError("standard input can be read only once; give `-` for one file at most")
    for name in outputs:
        check_text_output(name, [metadata])
    pcr = open_pcr(outputs, with_matches=html is not None, **asked)
    study = Study(pcr, genomes_of(pcr.texts.searched.records, per), metadata, key, group, date, say)
    if html is None:
        with progress("assessing", output) as advance, opened(output) as stream:
            _tabulate(stream.write, study, genomes, advance, None)
        return
    from pmwed_slp._output.page import write_page

    summaries: list[Summary] = []
    with held_back(output) as write:
        with progress("assessing") as advance:
            _tabulate(write, study, genomes, advance, summaries)
        with opened(html) as stream:
            title = study.metadata and study.metadata.group
            write_page(stream.write, summaries, asked["k"], title, _stated(study, metadata, asked))


def _tabulate(
    write: Write, study: "Study", listed: bool, advance: Advance, summaries: "list[Summary] | None"
) -> None:
    from pmwed_slp._assay.verdicts import Outcome
    from pmwed_slp._output.tables import write_table

    def followed() -> Iterator[Outcome]:
        for done, outcome in enumerate(study.outcomes()):
            advance(done, len(study.pcr.assays))
            if summaries is not None:
                summaries.append(study.summary(outcome))
            yield outcome

    write_table(write, study.table(followed(), listed))


def _stated(study: "Study", metadata: str | None, asked: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the inputs and the options that bear on the verdicts."""
    files, genomes = asked["indexes"], study.genomes
    more = f" and {len(files) - _MOST_FILES_NAMED:,} more" * (len(files) > _MOST_FILES_NAMED)
    stated = [
        ("Sequences", ", ".join(files[:_MOST_FILES_NAMED]) + more),
        ("Genomes", f"{len(genomes.names):,}, one per {genomes.per}"),
        ("Assays", asked["file"] or "given as options"),
    ]
    if table := study.metadata:
        columns = {"key": table.key, "group": table.group, "date": table.date}
        used = ", ".join(f"{role}: {name}" for role, name in columns.items() if name is not None)
        stated.append(("Metadata", f"{metadata} ({used})"))
        stated.append(("Genomes without a row", f"{table.without_row:,}"))
    given = [
        f"--{name.replace('_', '-')}{'' if value is True else f' {each}'}"
        for name, value in asked.items()
        if name not in _NOT_STATED and value not in (None, False)
        for each in (value if isinstance(value, tuple) else [value])
    ]
    return [
        *stated,
        ("k", f"{asked['k']} for each oligo"),
        ("Longest product", f"{asked['max_length']:,} bp"),
        ("Other options", " ".join(given) or "none, so each edit costs 1"),
    ]
