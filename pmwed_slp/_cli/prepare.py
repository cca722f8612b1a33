"""`pmwed-slp prepare`."""

import os
from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._errors import UsageError
from pmwed_slp._request.outputs import STANDARD


@click.command()
@options.indexes
@options.one_thread
def prepare(indexes: Sequence[str]) -> None:
    """Write INDEX.prepared, so that later commands start at once.

    It holds the tables that every command would otherwise derive, and is much larger than the
    index. It never changes an answer, and can be deleted at any time. Prepare an index again after
    it has changed, and after an upgrade.

    \b
    Example:
      pmwed-slp prepare genomes.pmw
    """
    if STANDARD in indexes:
        raise UsageError("a prepared file lies beside its index, so INDEX must be a file")
    from pmwed_slp._collection import preparing

    for index in indexes:
        preparing.check_preparable(index)
    for index in dict.fromkeys(indexes):
        with progress("preparing"):
            output = preparing.prepare(index, say)
        say(f"{output} holds {os.path.getsize(output):,} bytes")
