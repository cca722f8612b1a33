"""`pmwed-slp pcr`, and what `assay` shares with it."""

from typing import Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.messages import TERMINAL, progress
from pmwed_slp._request.outputs import opened


def _oligo(name: str, meaning: str) -> options.Decorator:
    return click.option(name, metavar="SEQ", multiple=True, help=f"{meaning} Repeatable.")


conditions = options.together(
    options.indexes,
    _oligo("--forward", "The forward primer, 5' to 3'."),
    _oligo("--reverse", "The reverse primer, 5' to 3'."),
    _oligo("--probe", "The probe, 5' to 3'."),
    click.option(
        "-f",
        "--file",
        type=options.PATH,
        metavar="FILE",
        help="Assays: a sheet, a primer BED, or patterns named like N1-F, N1-R and N1-P.",
    ),
    options.sheet,
    options.prices,
    click.option("--probe-k", metavar="K", help="The probes' own -k."),
    options.end_weights,
    options.circular,
    click.option(
        "--max-length",
        type=click.IntRange(min=1),
        default=4000,
        metavar="N",
        help="The longest product.  [default: 4000]",
    ),
    options.running,
    options.scheduler,
)


@click.command()
@conditions
@click.option("--multiplex", is_flag=True, help="Pair any two primers, and each with itself.")
@click.option(
    "--format",
    type=click.Choice(["tsv", "bed", "fasta", "jsonl"]),
    default="tsv",
    help="The output's format.  [default: tsv]",
)
@options.output
def pcr(format: str, output: str, **settings: Any) -> None:
    """List the products of primer pairs.

    A product is a hit of a forward primer and one of a reverse primer that face each other in one
    record. K holds for each oligo by itself. --three-prime and --five-prime apply to primers, not
    probes. Positions are 0-based, half-open and on the forward strand.

    \b
    Examples:
      pmwed-slp pcr genomes.pmw --forward GTGYCAGCMGCCGCGGTAA --reverse GGACTACNVGGGTWTCTAAT -k 1
      pmwed-slp pcr genomes.pmw -f scheme.primer.bed -k 2 --format fasta -o amplicons.fa
    """
    from pmwed_slp._cli.request import translated
    from pmwed_slp._request.assays import open_reaction, write_amplified
    from pmwed_slp._request.oligos import GivenAssays

    source, request = translated(GivenAssays(settings), settings, output)
    reaction = open_reaction(source, request, settings)
    with progress("amplifying", output) as advance, opened(output) as stream:
        write_amplified(stream.write, reaction, format, TERMINAL, advance)
