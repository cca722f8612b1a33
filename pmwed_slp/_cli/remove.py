"""`pmwed-slp remove`."""

from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.info import announce_stored
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._errors import UsageError
from pmwed_slp._request.outputs import STANDARD


@click.command()
@options.one_index
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@options.one_thread
def remove(index: str, names: Sequence[str]) -> None:
    """Take records or samples out of an index.

    A NAME is a record's id or a sample, and @FILE is a list of them. The index then holds nothing
    of these records, and INDEX.prepared is deleted. It is replaced in one step, so an interruption
    leaves the old one whole.

    \b
    Examples:
      pmwed-slp remove genomes.pmw MN908947.3
      pmwed-slp remove genomes.pmw @withdrawn.txt
    """
    if index == STANDARD:
        raise UsageError("remove changes an index in place, so INDEX must be a file")
    from pmwed_slp._collection import maintenance

    with progress("removing"):
        maintenance.remove(index, list(names), say)
    announce_stored(index)
