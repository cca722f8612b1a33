"""What `build` and `search` do when given --scheduler."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._cli.files import check_output, opened
from pmwed_slp._cli.info import announce
from pmwed_slp._cli.messages import counted, progress, say
from pmwed_slp._cluster.connection import connected
from pmwed_slp._errors import UsageError

if TYPE_CHECKING:
    from pmwed_slp._collection.collection import Searchable


def build_on_cluster(
    address: str, inputs: Sequence[str], output: str, force: bool, **reading: Any
) -> None:
    from pmwed_slp._cluster.building import build_shards, merge_shards, save_shards

    is_folder = output.endswith(os.sep) or os.path.isdir(output)
    if not is_folder:
        check_output(output, inputs, overwrite=force)
    with connected(address, say) as cluster, progress("compressing") as advance:
        shards = build_shards(cluster, inputs, say, advance, **reading)
        if is_folder:
            say(f"{output} holds {counted(save_shards(shards, output), 'shard')}")
            return
        index = merge_shards(shards)
    with opened(output, overwrite=force) as stream:
        index.write(stream)
    announce(output, index.alphabet, index.records)


def open_shards(
    address: str,
    paths: Sequence[str],
    alphabet: Alphabet | None,
    drop_gaps: bool,
    with_matches: bool,
) -> "Searchable":
    """Return what stands in for an index until the command ends."""
    from pmwed_slp._cluster.searching import Shards

    if drop_gaps:
        raise UsageError("an index keeps its gaps; give --drop-gaps to `pmwed-slp build`")
    cluster = click.get_current_context().with_resource(connected(address, say))
    return Shards(cluster, paths, alphabet, with_matches)
