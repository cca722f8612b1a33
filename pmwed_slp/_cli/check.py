"""`pmwed-slp check`."""

import os

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import index_path, text_output
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._request.outputs import STANDARD


@click.command()
@options.one_index
@options.only
@options.threads
def check(index: str, only: list[str] | None, threads: int | None) -> None:
    """Verify an index's checksums, structure, letters and files.

    Each file is spelled out as `extract --to` would write it, and compared with the digest that was
    taken when it was read. The exit status is 0 if the index is sound, and 1 if not.
    INDEX.prepared is verified too, and a fault in it gets a remark.

    \b
    Example:
      pmwed-slp check genomes.pmw
    """
    from pmwed_slp._collection import maintenance
    from pmwed_slp._threads import thread_count

    with progress("checking"):
        maintenance.check(index_path(index), say, only, thread_count(threads), say)
    with text_output(STANDARD) as stream:
        stream.write(os.fsencode(index) + b": OK\n")
