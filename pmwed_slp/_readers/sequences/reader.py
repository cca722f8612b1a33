"""Sequence files and strings, turned into folded `Letters` and the `Records` that describe them."""

from array import array
from collections.abc import Callable, Mapping

import numpy as np

from pmwed_slp._alphabets import BYTES, DNA, Alphabet, as_bytes
from pmwed_slp._arrays import Strings
from pmwed_slp._contents import Letters
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.any_format import ChunkReader
from pmwed_slp._readers.sequences.chunks import ParsedChunk
from pmwed_slp._readers.sequences.folding import Folder
from pmwed_slp._records import Records
from pmwed_slp._records.columns import Columns
from pmwed_slp._records.layout import FASTA, MEMORY, RAW
from pmwed_slp._records.table import stored_sample

_GUESS_FROM = 1 << 20  # letters


def from_memory(
    sequences: Mapping[str, str | bytes], alphabet: Alphabet | None
) -> tuple[Alphabet, Letters, Records]:
    if not isinstance(sequences, Mapping) or not all(
        isinstance(name, str) and isinstance(text, str | bytes | bytearray | memoryview)
        for name, text in sequences.items()
    ):
        raise UsageError('sequences must map names to strings, like {"a": "ACGT"}')
    strings = Strings.of([as_bytes(text) for text in sequences.values()])
    if alphabet is None:
        census = Census()
        census.count(strings.data)
        alphabet = DNA if census.is_dna else BYTES
    folder = Folder(alphabet)
    letters = folder.fold(strings.data, strings.offsets[1:])
    columns = Records.plain(list(sequences), np.diff(strings.offsets), "memory").columns
    columns.forms[:] = MEMORY
    return alphabet, letters, Records(columns._replace(**folder.columns()))


class SequenceReader:
    """Reads sequence files and raw files one after another, and hands their letters to `feed`.

    If no alphabet is given, letters are folded by a guess from the first of them. The caller
    compares it with its `source`'s census of all.
    """

    def __init__(
        self,
        alphabet: Alphabet | None,
        drop_gaps: bool,
        feed: Callable[[Letters], None],
        remarks: Remarks,
    ) -> None:
        self.source, self._feed = ChunkReader(alphabet, drop_gaps, remarks), feed
        self._folder = Folder(alphabet) if alphabet else None
        self._held: list[ParsedChunk] = []
        self._held_letters = 0
        self._headers, self._samples, self._forms = bytearray(), bytearray(), bytearray()
        self._widths, self._sample_sizes = array("q"), array("q")

    def __len__(self) -> int:
        return len(self._widths)

    def read(self, item: Input) -> None:
        first = len(self)
        for parsed in self.source.read(item):
            self._add(parsed)
        if len(self) == first:
            return
        self._forms += bytes([RAW if item.format == "raw" else FASTA]) * (len(self) - first)
        self._samples += stored_sample(item.sample)
        self._sample_sizes.append(len(self) - first)

    def finish(self, alphabet: Alphabet) -> tuple[Alphabet, Records]:
        """Return the alphabet by which the letters were folded: this one, unless it is too late."""
        folder = self._release(alphabet)
        return folder.alphabet, Records(
            Columns(
                headers=bytes(self._headers),
                samples=bytes(self._samples),
                sample_sizes=np.array(self._sample_sizes, np.int64),
                forms=np.array(self._forms, np.uint8),
                widths=np.array(self._widths, np.int64),
                **folder.columns(),
            )
        )

    def _add(self, parsed: ParsedChunk) -> None:
        self._headers += parsed.headers
        self._widths.frombytes(parsed.widths.tobytes())
        if self._folder:
            self._feed(self._folder.fold(parsed.letters, parsed.ends))
            return
        self._held.append(parsed)
        self._held_letters += len(parsed.letters)
        if self._held_letters >= _GUESS_FROM:
            self._release(self.source.alphabet_so_far())

    def _release(self, alphabet: Alphabet) -> Folder:
        self._folder = self._folder or Folder(alphabet)
        for parsed in self._held:
            self._feed(self._folder.fold(parsed.letters, parsed.ends))
        self._held.clear()
        return self._folder
