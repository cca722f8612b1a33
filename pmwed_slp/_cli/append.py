"""`pmwed-slp append`."""

from collections.abc import Sequence
from typing import Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.info import announce_stored
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._errors import UsageError
from pmwed_slp._request.outputs import STANDARD


@click.command()
@options.one_index
@options.inputs
@options.input_format
@options.drop_gaps
@options.names
@click.option(
    "--replace",
    type=click.Choice(["records", "samples"]),
    help="First remove the records of the same names, whatever their version; or the same samples.",
)
@options.threads
def append(index: str, inputs: Sequence[str], **reading: Any) -> None:
    """Add sequences to an index.

    The index is replaced in one step, so an interruption leaves the old one whole.

    \b
    Examples:
      pmwed-slp append genomes.pmw monday.fa.gz tuesday.fa.gz
      pmwed-slp append genomes.pmw corrected.fa --replace records
    """
    if index == STANDARD:
        raise UsageError("append changes an index in place, so INDEX must be a file")
    from pmwed_slp._collection import maintenance

    with progress("appending") as advance:
        maintenance.append(index, list(inputs), notify=say, progress=advance, **reading)
    announce_stored(index)
