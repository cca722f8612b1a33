"""`pmwed-slp check`."""

import os

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import index_path, text_output
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._request.outputs import STANDARD


@click.command()
@options.one_index
@options.one_thread
def check(index: str) -> None:
    """Verify an index's checksums, structure and letters.

    The exit status is 0 if the index is sound, and 1 if not. INDEX.prepared is verified
    too, and a fault in it gets a remark.

    \b
    Example:
      pmwed-slp check genomes.pmw
    """
    from pmwed_slp._collection import maintenance

    with progress("checking"):
        maintenance.check(index_path(index), say)
    with text_output(STANDARD) as stream:
        stream.write(os.fsencode(index) + b": OK\n")
