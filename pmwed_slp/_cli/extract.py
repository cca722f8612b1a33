"""`pmwed-slp extract`."""

from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import STANDARD, check_text_output, index_path, text_output
from pmwed_slp._cli.messages import progress
from pmwed_slp._errors import UsageError


@click.command()
@options.one_index
@click.argument("regions", metavar="[REGION]...", nargs=-1)
@click.option(
    "-r",
    "--region-file",
    type=options.PATH,
    metavar="FILE",
    help="Regions, one a line, or BED.",
)
@options.output
@options.one_thread
def extract(index: str, regions: Sequence[str], region_file: str | None, output: str) -> None:
    """Print records or regions as they were given.

    A REGION is a record's id, or id:from-to, 1-based and inclusive as in samtools. Without any,
    everything is printed. Sequences come out as FASTA, and raw files as their bytes.

    \b
    Examples:
      pmwed-slp extract genomes.pmw MN908947.3:28287-28306
      pmwed-slp extract genomes.pmw -r regions.txt
      pmwed-slp extract genomes.pmw -o genomes.fa
    """
    if index == region_file == STANDARD:
        raise UsageError("standard input can be read only once; give `-` for one file at most")
    check_text_output(output, [index, region_file])
    from pmwed_slp._cli.loading import loaded
    from pmwed_slp._collection import extracting

    pieces = extracting.extract(loaded([index_path(index)])[0], list(regions), region_file)
    with progress("extracting", output), text_output(output) as stream:
        stream.writelines(pieces)
