"""Building on a cluster: each worker compresses some consecutive input files into a shard.

The parse depends only on the letters, so merging the shards gives what one build would. Shards
come back as the bytes of an index file, and only this process writes.
"""

import io
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._cluster.connection import Cluster, check_release
from pmwed_slp._collection.building import build_collection
from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.intake import Intake
from pmwed_slp._store.atomic import filling, replacing
from pmwed_slp._version import __version__

_LARGEST_SHARE = 4 << 30  # bytes of input, as stored, beyond which there are more shards


class Built(NamedTuple):
    alphabet: Alphabet
    content: bytes
    account: list[str]  # of what was read
    cautions: list[str]


def build_shards(
    cluster: Cluster,
    intake: Intake,
    format: str | None,
    threads: int | None,
    progress: Callable[[int, int | None], None],
) -> Iterator[bytes]:
    """Yield the shards in the order of their inputs."""
    inputs = intake.inputs
    reading: dict[str, Any] = {"alphabet": intake.alphabet, "drop_gaps": intake.drop_gaps}
    reading |= {"format": format, "threads": threads}
    if not isinstance(inputs, list):
        raise UsageError("workers cannot read a pipe. Give files in a folder that they all see")
    groups = shares(inputs, cluster.threads())
    tasks = [
        cluster.submit(_build, [list(item.place) for item in group], reading, __version__)
        for group in groups
    ]
    alphabet = None
    for done, group in enumerate(groups, 1):
        built: Built = cluster.result(tasks.pop(0))  # so that its worker can let go of it
        alphabet = alphabet or built.alphabet
        if built.alphabet != alphabet:
            raise DataError(
                f"the shard that begins with {group[0].name} looks like {built.alphabet}, and the "
                f"ones before it like {alphabet}. Build them apart, or choose with --alphabet"
            )
        for remark in built.account:
            intake.inform(remark)
        for remark in built.cautions:
            intake.notify(remark)
        progress(done, len(groups))
        yield built.content


def shares(inputs: Sequence[Input], threads: int) -> list[list[Input]]:
    """Cut the inputs into about one run per thread, of like sizes and each with some record.

    Fewer shards are better ones: what two shards have in common is stored and searched twice.
    """
    sizes = [max(1, item.size or 0) for item in inputs]
    share = min(sum(sizes) / threads, _LARGEST_SHARE)
    groups: list[list[Input]] = [[]]
    filled, has_record = 0, False
    for item, size in zip(inputs, sizes, strict=True):
        if item.format != "blank":
            if has_record and filled + size / 2 > share:
                groups.append([])
                filled = 0
            has_record = True
        groups[-1].append(item)
        filled += size
    return groups


def _build(places: list[list[Any]], reading: dict[str, Any], version: str) -> Built:
    check_release(version)
    account, cautions = list[str](), list[str]()
    paths, members = zip(*places, strict=True)
    index = build_collection(
        paths, notify=cautions.append, inform=account.append, members=members, **reading
    )
    index.write(stream := io.BytesIO())
    return Built(index.alphabet, stream.getvalue(), account, cautions)


def save_shards(shards: Iterable[bytes], folder: str) -> int:
    """Fill a new folder with shards whose names sort in their order, and return their number."""
    count = 0
    with filling(folder) as partial:
        for count, content in enumerate(shards, 1):
            with replacing(partial / f"shard-{count:06}.pmw", overwrite=False) as stream:
                stream.write(content)
    return count


def merge_shards(shards: Iterable[bytes]) -> Collection:
    return Collection.merged(map(_loaded, shards))


def _loaded(content: bytes) -> Collection:
    with tempfile.NamedTemporaryFile(prefix="shard-", suffix=".pmw") as file:
        file.write(content)
        file.flush()
        return load(file.name)
