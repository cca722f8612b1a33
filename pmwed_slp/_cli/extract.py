"""`pmwed-slp extract`."""

from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import loaded, text_output
from pmwed_slp._cli.messages import progress
from pmwed_slp._request.outputs import Outputs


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
    Outputs(output).check_inputs([index], {"region_file": region_file})
    from pmwed_slp._collection import extracting

    chunks = extracting.extract(loaded(index), list(regions), region_file)
    with progress("extracting", output), text_output(output) as stream:
        stream.writelines(chunks)
