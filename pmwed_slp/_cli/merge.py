"""`pmwed-slp merge`."""

from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import index_path, refuse_terminal
from pmwed_slp._cli.info import announce_stored
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._request.outputs import STANDARD, Outputs, opened


@click.command()
@options.indexes
@options.new_index
@options.only
@options.one_thread
def merge(indexes: Sequence[str], output: str, force: bool, only: list[str] | None) -> None:
    """Join indexes into one, without expanding them.

    \b
    Example:
      pmwed-slp merge 2023.pmw 2024.pmw -o all.pmw
    """
    refuse_terminal(output)
    # An input may be the output, as long as its records stay.
    Outputs(output, holds_index=True, force=force).check_inputs(
        indexes if only else [], {"only": only}
    )
    from pmwed_slp._collection import collection, maintenance

    paths = [index_path(name) for name in indexes]
    with progress("merging"):
        if output == STANDARD:
            with opened(output) as stream:
                collection.only(collection.load(paths, use_prepared=False), only).write(stream)
        else:
            maintenance.merge(paths, output, force, say, only)
    announce_stored(output)
