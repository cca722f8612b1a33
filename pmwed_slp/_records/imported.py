"""The records of a grammar, which is given their ids and nothing else.

A header's first word is its id, so an id such as `my sample#chr1` cannot be stored as a header. It
is taken apart into the sample and the shared name that made it.
"""

import os
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._records.files import SPLIT, Files
from pmwed_slp._records.naming import header_of
from pmwed_slp._records.table import Records, stored_sample

_SPACE = re.compile(r"\s", re.ASCII)


def imported_records(ids: Sequence[str], lengths: Ints, sample: str, path: str = "") -> Records:
    columns = _with_ids(ids, lengths, sample).columns
    count = len(columns.sample_sizes)
    files = Files.unknown(count)._replace(paths=(os.fsencode(path) + b"\0") * count)
    files.file_flags[:] = SPLIT if count > 1 else 0
    return Records(columns._replace(files=files))


def _with_ids(ids: Sequence[str], lengths: Ints, sample: str) -> Records:
    plain = Records.plain(ids, lengths, sample)
    if not any("#" in each and _SPACE.search(each) for each in ids):
        return plain
    known = set(ids)
    readings = [_readings(each, known) for each in ids]
    counts = Counter(name for ways in readings for _, name in ways)
    parts = [max(ways, key=lambda way: counts[way[1]], default=None) for ways in readings]
    needed = {part[1] for part in parts if part and _SPACE.search(part[0]) and counts[part[1]] > 1}
    pairs = [
        part if part and part[1] in needed else (sample, each)
        for each, part in zip(ids, parts, strict=True)
    ]
    headers = b"".join(header_of(name) + b"\n" for _, name in pairs)
    samples = b"".join(stored_sample(own) for own, _ in pairs)
    records = Records.of_headers(headers, lengths, samples, np.ones(len(ids), np.int64))
    are_kept = all(
        got in (each, old) for got, each, old in zip(records.ids, ids, plain.ids, strict=True)
    )
    return records if are_kept else plain


def _readings(record_id: str, known: set[str]) -> list[tuple[str, str]]:
    """Return each way to read an id as `sample#name`, perhaps with the number of a repeat."""
    stem, _, number = record_id.rpartition("#")
    whole = stem if number.isdigit() and "#" in stem and stem in known else record_id
    ways = [(whole[: mark.start()], whole[mark.end() :]) for mark in re.finditer("#", whole)]
    return [way for way in ways if not _SPACE.search(way[1])]
