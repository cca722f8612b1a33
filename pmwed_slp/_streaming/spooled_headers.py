"""The headers and lengths of a stream's records, kept in temporary files: reads come in millions.

An id depends only on the records of the same name, so an output needs just the records with hits
and their namesakes. All are loaded if a name could be mistaken for the id of a namesake.
"""

from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import (
    Bytes,
    Ints,
    Strings,
    letters_of,
    steps,
)
from pmwed_slp._files.spool import Span, Spool
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import hash_letters
from pmwed_slp._readers.sequences.chunks import ParsedChunk
from pmwed_slp._records import Records
from pmwed_slp._records.table import stored_sample

_IN_MEMORY, _AT_ONCE = 1 << 20, 1 << 16
_TAB, _LF, _SPACE, _SHARP, _TILDE = b"\t\n #~"


class SpooledHeaders:
    def __init__(self, few: int) -> None:
        """Up to `few` records are all loaded, which is quicker than choosing among them."""
        self._few = few
        self._headers, self._ends = Spool(_IN_MEMORY), Spool(_IN_MEMORY)
        self._new_headers = bytearray()
        self._new_ends = bytearray(8)  # the first record starts at 0
        self._samples: list[bytes] = []
        self._sample_ends: list[int] = []
        self._count = self._letters = 0

    def __len__(self) -> int:
        return self._count

    def add(self, chunk: ParsedChunk) -> None:
        if chunk.headers or len(chunk.ends):
            self._new_headers += chunk.headers
            self._new_ends += (chunk.ends + self._letters).tobytes()
            if len(self._new_headers) > _AT_ONCE:
                self._flush()
        self._count += len(chunk.ends)
        self._letters += len(chunk.letters)

    def end_sample(self, sample: str) -> None:
        self._samples.append(stored_sample(sample))
        self._sample_ends.append(self._count)

    def records(self, needed: Ints | None) -> tuple[Records, Ints]:
        """Return a table with at least the needed records (None: all), and their numbers."""
        names = None
        if needed is not None and self._count > self._few and b"#" not in b"".join(self._samples):
            names = self._names_of(needed)
        headers, lengths, numbers = [], [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for first, lines, own_lengths in self._read_back():
            kept = np.arange(len(own_lengths))
            if names is not None:
                kept = kept[np.isin(_hashes(lines)[0], names)]
                lines = lines.chosen(kept)
            headers.append(lines.data.tobytes())
            lengths.append(own_lengths[kept])
            numbers.append(first + kept)
        kept = np.concatenate(numbers)
        sizes = np.diff(kept.searchsorted(self._sample_ends), prepend=0)
        samples = b"".join(self._samples)
        return Records.of_headers(b"".join(headers), np.concatenate(lengths), samples, sizes), kept

    def _flush(self) -> None:
        for spool, new in ((self._headers, self._new_headers), (self._ends, self._new_ends)):
            spool.add(iter([bytes(new)]))
            new.clear()

    def _names_of(self, records: Ints) -> Ints | None:
        """Return the hashes of their names, if every record's name is plain."""
        names = [np.empty(0, np.int64)]
        for first, lines, lengths in self._read_back() if len(records) else ():
            hashes, are_plain = _hashes(lines)
            if not are_plain:
                return None
            low, high = records.searchsorted([first, first + len(lengths)])
            names.append(hashes[records[low:high] - first])
        return np.unique(np.concatenate(names))

    def _read_back(self) -> Iterator[tuple[int, Strings, Ints]]:
        """Yield the number of a record, with the headers and lengths of some from it on."""
        self._flush()
        first, rest = 0, b""
        for chunk in self._headers.chunks(Span(0, self._headers.size)):
            letters = letters_of(rest + chunk)
            offsets = np.append(0, np.flatnonzero(letters == _LF) + 1)
            stop, rest = first + len(offsets) - 1, letters[offsets[-1] :].tobytes()
            bounds = b"".join(self._ends.chunks(Span(8 * first, 8 * stop + 8)))
            lengths = steps(np.frombuffer(bounds, np.int64))
            yield first, Strings(letters[: offsets[-1]], offsets), lengths
            first = stop


def _hashes(lines: Strings) -> tuple[Ints, bool]:
    hashes = np.empty(len(lines.offsets) - 1, np.int64)
    return hashes, _hash_plain_names(lines.data, lines.offsets, hashes)


@kernel
def _hash_plain_names(headers: Bytes, offsets: Ints, hashes: Ints) -> bool:
    """Tell whether all names are ASCII without '#'. Others can be spelled in two ways."""
    are_plain = True
    for record in range(len(hashes)):
        start = offsets[record]
        while headers[start] == _SPACE or headers[start] == _TAB:
            start += 1
        end = start
        while _SPACE < headers[end] <= _TILDE and headers[end] != _SHARP:
            end += 1
        are_plain &= headers[end] == _SPACE or headers[end] == _TAB or headers[end] == _LF
        hashes[record] = hash_letters(headers, start, end)
    return are_plain
