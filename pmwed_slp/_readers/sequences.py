"""Sequences that are already in memory."""

import zlib
from collections.abc import Mapping

import numpy as np

from pmwed_slp._alphabets import check_alphabet, fold
from pmwed_slp._arrays import Strings
from pmwed_slp._errors import UsageError
from pmwed_slp._records import Records
from pmwed_slp._records.layout import MEMORY
from pmwed_slp._sources import Letters


def from_memory(
    sequences: Mapping[str, str | bytes], alphabet: str | None
) -> tuple[str, Letters, Records]:
    if not isinstance(sequences, Mapping):
        raise UsageError('sequences must map names to strings, like {"a": "ACGT"}')
    if alphabet is None:
        letters = b"".join(fold(text, "dna") for text in sequences.values()).translate(None, b"-.")
        others = len(letters.translate(None, b"ACGTN"))
        alphabet = "dna" if 10 * others <= len(letters) else "bytes"
    folded = [fold(text, check_alphabet(alphabet)) for text in sequences.values()]
    strings = Strings.of(folded)
    columns = Records.plain(list(sequences), np.diff(strings.offsets), "memory")._columns
    columns.forms[:] = MEMORY
    columns.digests[:] = [zlib.crc32(text) for text in folded]
    return alphabet, Letters(strings.data, strings.offsets[1:]), Records(columns)
