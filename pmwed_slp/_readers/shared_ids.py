"""Headers that differ only after their first word, so that their records get numbered ids.

Millions of reads are compared by hashes, as making a Python string of each name is slow.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._files.text import decoded
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._records import Records

_LF, _SPACE = b"\n "
_MULTIPLIER = 1099511628211


def shared_id_caution(records: Records) -> str | None:
    headers = records.columns.headers
    if len(records) < 2 or not (b" " in headers or b"\t" in headers):
        return None
    names = np.empty(len(records), np.int64)
    _hash_names(letters_of(headers), names)
    ascending = np.sort(names)
    if not (ascending[1:] == ascending[:-1]).any():
        return None
    wholes = np.fromiter(map(hash, map(bytes.strip, headers.split(b"\n")[:-1])), np.int64)
    order = names.argsort(kind="stable")
    differs = (np.diff(names[order]) == 0) & (np.diff(wholes[order]) != 0)
    if not differs.any():
        return None
    at = np.flatnonzero(differs)[order[:-1][differs].argmin()]
    first, second = (decoded(records.header(number)[:80]) for number in order[at : at + 2])
    return (
        f"some headers differ only after a space, such as {first!r} and {second!r}; an id ends "
        "there, so theirs are sample#name, with #2, #3 for repeats; "
        "`pmwed-slp info INDEX --headers` lists the whole headers"
    )


@kernel
def _hash_names(headers: Bytes, names: Ints) -> None:
    record, value, is_over = 0, 0, False
    for letter in headers:
        if letter == _LF:
            names[record] = value
            record, value, is_over = record + 1, 0, False
        elif letter <= _SPACE:
            is_over = value != 0
        elif not is_over:
            value = (value ^ letter) * _MULTIPLIER
