"""`pmwed-slp export`."""

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import check_text_output, index_path, text_output
from pmwed_slp._cli.messages import progress


@click.command()
@options.one_index
@options.output
@options.one_thread
def export(index: str, output: str) -> None:
    """Write an index's grammar as .slp text.

    The file holds the folded letters and the ids, and `build` reads it back.

    \b
    Example:
      pmwed-slp export genomes.pmw -o genomes.slp
    """
    check_text_output(output, [index])
    from pmwed_slp._cli.loading import loaded
    from pmwed_slp._readers.grammars.slp import write_slp

    [source] = loaded([index_path(index)])
    with progress("exporting", output), text_output(output) as stream:
        write_slp(stream, source.alphabet, source.rules(), source.records.ids)
