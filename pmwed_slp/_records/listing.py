"""The files of an index, as `info --files` lists them and `extract --to` writes them."""

from typing import NamedTuple

from pmwed_slp._records.files import SPLIT
from pmwed_slp._records.ragged import starts_of
from pmwed_slp._records.table import Records


class File(NamedTuple):
    path: str  # "" if it has none
    sample: str
    records: int
    letters: int
    stretches: list[int]


def files_of(records: Records) -> list[File]:
    """Return them in order. The records of one sample that have no path count as one file."""
    columns, lengths = records.columns, records.lengths.tolist()
    firsts, flags = starts_of(columns.sample_sizes).tolist(), columns.files.file_flags.tolist()
    groups: dict[object, list[int]] = {}
    for number, path in enumerate(records.paths):
        key: object = number
        if not path:
            key = "sample", records.stretch_samples[number]
        elif flags[number] & SPLIT:
            key = "path", path
        groups.setdefault(key, []).append(number)
    return [
        File(
            records.paths[own[0]],
            records.stretch_samples[own[0]],
            sum(firsts[at + 1] - firsts[at] for at in own),
            sum(sum(lengths[firsts[at] : firsts[at + 1]]) for at in own),
            own,
        )
        for own in groups.values()
    ]


def file_columns(records: Records) -> dict[str, list[str | int | None]]:
    files = files_of(records)
    return {
        "path": [file.path or None for file in files],
        "sample": [file.sample for file in files],
        "records": [file.records for file in files],
        "letters": [file.letters for file in files],
    }
