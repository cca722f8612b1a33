"""`pmwed-slp extract`."""

from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import check_text_output, index_path, text_output
from pmwed_slp._cli.messages import progress


@click.command()
@options.one_index
@click.argument("regions", metavar="[REGION]...", nargs=-1)
@options.output
@options.one_thread
def extract(index: str, regions: Sequence[str], output: str) -> None:
    """Print records or regions as they were given.

    A REGION is a record's id, or id:from-to, 1-based and inclusive as in samtools. Without any,
    everything is printed. Sequences come out as FASTA, and raw files as their bytes.

    \b
    Examples:
      pmwed-slp extract genomes.pmw MN908947.3:28287-28306
      pmwed-slp extract genomes.pmw -o genomes.fa
    """
    check_text_output(output, [index])
    from pmwed_slp._collection import extracting
    from pmwed_slp._collection.collection import load

    pieces = extracting.extract(load(index_path(index)), list(regions))
    with progress("extracting", output), text_output(output) as stream:
        stream.writelines(pieces)
