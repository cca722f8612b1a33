"""Sequence files and strings, turned into folded `Letters` and the `Records` that describe them."""

import reprlib
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from pmwed_slp._alphabets import Alphabet, as_bytes, plain_string
from pmwed_slp._arrays import Strings
from pmwed_slp._contents import Letters
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.any_format import ChunkReader
from pmwed_slp._readers.sequences.chunks import ParsedChunk
from pmwed_slp._readers.sequences.folding import LetterFolder
from pmwed_slp._readers.sequences.original import Original
from pmwed_slp._records import Records
from pmwed_slp._records.columns import Columns
from pmwed_slp._records.files import NO_DIGEST, FileEntry, Files
from pmwed_slp._records.layout import FASTA, MEMORY, RAW
from pmwed_slp._records.lines import Lines
from pmwed_slp._records.ragged import joined
from pmwed_slp._records.table import stored_sample

_GUESS_FROM = 1 << 20  # letters
_JOINED_UP_TO = 1 << 18  # letters; each call to fold and feed costs as much as thousands of them
_EXPECTED = 'sequences must map names to strings, like {"a": "ACGT"}'


def from_memory(sequences: Any, alphabet: Alphabet | None) -> tuple[Alphabet, Letters, Records]:
    """Take a mapping of names to strings, a pandas Series, or Biopython's records."""
    names, texts = [], []
    for name, value in _named(sequences):
        text = plain_string(value)
        if not isinstance(name, str) or not isinstance(text, str | bytes | bytearray | memoryview):
            raise UsageError(f"{_EXPECTED}, but {name!r} maps to {reprlib.repr(value)}")
        names.append(name)
        texts.append(as_bytes(text) if isinstance(text, str) else bytes(text))
    strings = Strings.of(texts)
    if alphabet is None:
        census = Census()
        census.count(strings.data)
        alphabet = census.alphabet(has_text=True)
    folder = LetterFolder(alphabet)
    letters = folder.fold(strings.data, strings.offsets[1:])
    columns = Records.plain(names, np.diff(strings.offsets), "memory").columns
    columns.forms[:] = MEMORY
    return alphabet, letters, Records(columns._replace(**folder.columns()))


def _named(sequences: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(sequences, Mapping):
        yield from sequences.items()
    elif hasattr(sequences, "items"):  # a Series may repeat its labels, or merely number its rows
        for label, value in sequences.items():
            yield str(label) if isinstance(label, Integral) else label, value
    elif hasattr(sequences, "id"):
        yield sequences.id, sequences
    else:
        records = list(sequences) if isinstance(sequences, Iterable) else []
        if not records or not all(hasattr(record, "id") for record in records):
            raise UsageError(f"{_EXPECTED}, or be one or more of Biopython's SeqRecords")
        yield from ((record.id, record) for record in records)


class SequenceReader:
    """Reads sequence files and raw files one after another, and hands their letters to `feed`.

    If no alphabet is given, letters are folded by a guess from the first of them. The caller
    compares it with the count of all letters, in `source.census`.
    """

    def __init__(
        self,
        alphabet: Alphabet | None,
        drop_gaps: bool,
        feed: Callable[[Letters], None],
        remarks: Remarks,
    ) -> None:
        self.source, self._feed = ChunkReader(alphabet, drop_gaps, remarks), feed
        self._folder = LetterFolder(alphabet) if alphabet else None
        self._held: list[ParsedChunk] = []
        self._held_letters = 0
        self._headers, self._samples, self._forms = bytearray(), bytearray(), bytearray()
        self._widths, self._sample_sizes = array("q"), array("q")
        self._files: list[FileEntry] = []
        self._lines, self._records_in_lines = list[Lines](), 0  # the later ones are regular

    @property
    def inputs_read(self) -> int:
        return len(self._sample_sizes)

    def __len__(self) -> int:
        return len(self._widths)

    def read(self, item: Input) -> None:
        first, original = len(self), Original(item)
        if item.format == "blank":
            original.lead = b"".join(original.watched.chunks())
        else:
            for parsed in self.source.read(original.watched, original):
                self._add(parsed)
        if original.is_exact and original.lines and len(original.lines.run_widths):
            self._lines += [Lines.regular(first - self._records_in_lines), original.lines]
            self._records_in_lines = len(self)
        self._files.append(original.entry())
        self._forms += bytes([RAW if item.format == "raw" else FASTA]) * (len(self) - first)
        self._samples += stored_sample(item.sample)
        self._sample_sizes.append(len(self) - first)

    def finish(self, alphabet: Alphabet) -> tuple[Alphabet, Records]:
        """Return the alphabet by which the letters were folded: this one, or an earlier guess."""
        folder = self._release(alphabet)
        records = Records(
            Columns(
                headers=bytes(self._headers),
                samples=bytes(self._samples),
                sample_sizes=np.array(self._sample_sizes, np.int64),
                forms=np.array(self._forms, np.uint8),
                widths=np.array(self._widths, np.int64),
                files=Files.of(self._files),
                lines=joined([*self._lines, Lines.regular(len(self) - self._records_in_lines)]),
                **folder.columns(),
            )
        )

        if alphabet.is_text:  # a raw file's digest is then that of its record
            columns = records.columns
            is_filled = columns.sample_sizes > 0
            last_records = np.cumsum(columns.sample_sizes)[is_filled] - 1
            is_raw = columns.forms[last_records] == RAW
            columns.files.file_digests[np.flatnonzero(is_filled)[is_raw]] = NO_DIGEST
        return folder.alphabet, records

    def _add(self, parsed: ParsedChunk) -> None:
        self._headers += parsed.headers
        self._widths.frombytes(parsed.widths.tobytes())
        if self._folder and len(parsed.letters) >= _JOINED_UP_TO:
            self._release(self._folder.alphabet)  # so that a large chunk is not copied
        self._held.append(parsed)
        self._held_letters += len(parsed.letters)
        if self._folder and self._held_letters >= _JOINED_UP_TO:
            self._release(self._folder.alphabet)
        elif self._held_letters >= _GUESS_FROM:
            self._release(self.source.alphabet_so_far())

    def _release(self, alphabet: Alphabet) -> LetterFolder:
        self._folder = self._folder or LetterFolder(alphabet)
        if self._held:
            self._feed(self._folder.fold(*_joined(self._held)))
        self._held, self._held_letters = [], 0
        return self._folder


def _joined(chunks: list[ParsedChunk]) -> Letters:
    if len(chunks) == 1:
        return Letters(chunks[0].letters, chunks[0].ends)
    letters, ends = [chunk.letters for chunk in chunks], [chunk.ends for chunk in chunks]
    starts = np.cumsum([0, *map(len, letters[:-1])]).repeat(list(map(len, ends)))
    return Letters(np.concatenate(letters), np.concatenate(ends) + starts)
