"""`pmwed-slp export`."""

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import loaded, text_output
from pmwed_slp._cli.messages import progress
from pmwed_slp._request.outputs import Outputs


@click.command()
@options.one_index
@options.only
@options.output
@options.one_thread
def export(index: str, only: list[str] | None, output: str) -> None:
    """Write an index's grammar as .slp text.

    The file holds the folded letters and the ids, and `build` reads it back.

    \b
    Example:
      pmwed-slp export genomes.pmw -o genomes.slp
    """
    Outputs(output).check_inputs([index], {"only": only})
    from pmwed_slp._readers.grammars.slp import write_slp

    source = loaded(index, only)
    with progress("exporting", output), text_output(output) as stream:
        write_slp(stream, source.alphabet, source.rules(), source.records.ids)
