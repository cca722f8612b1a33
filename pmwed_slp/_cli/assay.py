"""`pmwed-slp assay`."""

import contextlib
from typing import Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.pcr import conditions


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
@click.option(
    "--where",
    metavar="COLUMN=VALUE",
    multiple=True,
    help="Only the genomes with this value. Repeatable: any value of a column, and every column.",
)
@click.option("--since", metavar="DATE", help="Only the genomes from this day, month or year on.")
@click.option("--genomes", is_flag=True, help="List each genome's verdict instead of the sums.")
@click.option("--html", type=options.PATH, metavar="FILE", help="Also write a report, as one page.")
@click.option("--json", type=options.PATH, metavar="FILE", help="Also write the report as JSON.")
@click.option(
    "--target",
    metavar="VALUE",
    multiple=True,
    help="A group that the assays should detect; the others should not be. Repeatable.",
)
@click.option(
    "--multiplex", is_flag=True, help="Add the products of any two primers to the report."
)
@click.option(
    "--fail-on",
    metavar="STANDING",
    help="End with status 3 if an assay has this standing or an earlier one: failing, "
    "cross_reactive, no_evidence, at_risk, watch, holds.",
)
@options.output
def assay(output: str, **settings: Any) -> None:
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
      pmwed-slp assay genomes.pmw -f assays.csv -k 3 --json report.json --fail-on at_risk
    """
    from pmwed_slp._cli.request import translated, write_rows
    from pmwed_slp._request.assays import Verdicts
    from pmwed_slp._request.oligos import GivenAssays

    reports = settings["html"], settings["json"]
    source, request = translated(GivenAssays(settings), settings, output, *reports)
    verdicts = Verdicts(source, request, settings)
    must_finish = any(it is not None for it in (*reports, settings["fail_on"]))
    with contextlib.suppress(BrokenPipeError):  # a closed pipe must not hide a grave standing
        write_rows(verdicts.table, output, must_finish)
    verdicts.check_standings()
