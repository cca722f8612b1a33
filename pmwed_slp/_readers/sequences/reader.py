"""Sequence files and strings, turned into folded `Letters` and the `Records` that describe them."""

import itertools
from array import array
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from pmwed_slp._alphabets import check_alphabet, fold
from pmwed_slp._arrays import Strings, letters_of
from pmwed_slp._errors import UsageError
from pmwed_slp._files.streams import peek
from pmwed_slp._files.text import narrowed, wide_encoding, without_first
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.formats import HEAD_SIZE, find_opening
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.fastx import FastxReader
from pmwed_slp._readers.sequences.folding import Folder
from pmwed_slp._readers.sequences.pieces import GAPS, Piece, pieces_of
from pmwed_slp._records import Records
from pmwed_slp._records.columns import Columns
from pmwed_slp._records.layout import FASTA, MEMORY, RAW
from pmwed_slp._records.naming import header_of
from pmwed_slp._records.table import stored_sample
from pmwed_slp._sources import Letters

_GUESS_FROM = 1 << 20  # letters
_NO_ENDS = np.empty(0, np.int64)


def from_memory(
    sequences: Mapping[str, str | bytes], alphabet: str | None
) -> tuple[str, Letters, Records]:
    if not isinstance(sequences, Mapping) or not all(
        isinstance(name, str) and isinstance(text, str | bytes | bytearray | memoryview)
        for name, text in sequences.items()
    ):
        raise UsageError('sequences must map names to strings, like {"a": "ACGT"}')
    strings = Strings.of([fold(text, "bytes") for text in sequences.values()])
    if alphabet is None:
        census = Census()
        census.count(strings.data)
        alphabet = "dna" if census.is_dna else "bytes"
    folder = Folder(check_alphabet(alphabet))
    letters = folder.fold(strings.data, strings.offsets[1:])
    columns = Records.plain(list(sequences), np.diff(strings.offsets), "memory")._columns
    columns.forms[:] = MEMORY
    return alphabet, letters, Records(columns._replace(**folder.columns()))


class SequenceReader:
    """Reads sequence files and raw files one after another, and hands their letters to `feed`.

    If no alphabet is given, letters are folded by a guess from the first of them. The caller
    compares it with the `census` of all.
    """

    def __init__(
        self,
        alphabet: str | None,
        drop_gaps: bool,
        feed: Callable[[Letters], None],
        remarks: Remarks,
    ) -> None:
        self.census = Census()
        self.has_raw = False
        self._dialect = "verbatim" if alphabet == "bytes" else "sequences"
        self._drop_gaps, self._feed, self._remarks = drop_gaps, feed, remarks
        self._folder = Folder(alphabet) if alphabet else None
        self._held: list[Piece] = []
        self._held_letters = 0
        self._headers, self._samples, self._forms = bytearray(), bytearray(), bytearray()
        self._widths, self._sample_sizes = array("q"), array("q")

    def __len__(self) -> int:
        return len(self._widths)

    def read(self, item: Input) -> None:
        is_raw, census, first = item.format == "raw", Census(), len(self)
        self.has_raw |= is_raw
        for piece in self._pieces(item):
            census.count(piece.letters)
            self._add(piece.without_gaps() if self._drop_gaps and not is_raw else piece, census)
        self.census.add(census)
        self._remarks.of_letters(item, census)
        if not is_raw and self._dialect != "verbatim":
            self._remarks.add("dropped gaps" if self._drop_gaps else "gaps", item, census.of(GAPS))
        if len(self) == first:
            self._remarks.add("blank", item)
            return
        self._forms += bytes([RAW if is_raw else FASTA]) * (len(self) - first)
        self._samples += stored_sample(item.sample)
        self._sample_sizes.append(len(self) - first)

    def finish(self, alphabet: str) -> tuple[str, Records]:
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

    def _add(self, piece: Piece, file_census: Census) -> None:
        self._headers += piece.headers
        self._widths.frombytes(piece.widths.tobytes())
        if self._folder:
            self._feed(self._folder.fold(piece.letters, piece.ends))
            return
        self._held.append(piece)
        self._held_letters += len(piece.letters)
        if self._held_letters >= _GUESS_FROM:
            so_far = Census()
            so_far.add(self.census)
            so_far.add(file_census)
            self._release("dna" if so_far.is_dna else "bytes" if self.has_raw else "protein")

    def _release(self, alphabet: str) -> Folder:
        self._folder = self._folder or Folder(alphabet)
        for piece in self._held:
            self._feed(self._folder.fold(piece.letters, piece.ends))
        self._held.clear()
        return self._folder

    def _pieces(self, item: Input) -> Iterator[Piece]:
        def remark(topic: str, count: int) -> None:
            self._remarks.add(topic, item, count)

        match item.format:
            case "raw":
                return self._raw_pieces(item)
            case "genbank" | "embl":
                from pmwed_slp._readers.sequences.flatfile import FlatFileReader

                records = FlatFileReader(item.name, item.format, remark).records(item.chunks())
            case "gfa":
                from pmwed_slp._readers.sequences.gfa import GfaReader

                records = GfaReader(item.name, remark).records(item.chunks())
            case "2bit":
                from pmwed_slp._readers.sequences.twobit import twobit_records

                records = twobit_records(item)
            case _:
                return self._fastx_pieces(item)
        return pieces_of(records)

    def _raw_pieces(self, item: Input) -> Iterator[Piece]:
        head, chunks = peek(item.chunks(), 8)
        if wide_encoding(head):
            self._remarks.add("wide", item)
        self._remarks.add("header", item, head.startswith(b">"))
        for chunk in chunks:
            yield Piece(letters_of(chunk), _NO_ENDS, b"", _NO_ENDS)
        yield Piece(letters_of(b""), np.zeros(1, np.int64), _header(item), np.zeros(1, np.int64))

    def _fastx_pieces(self, item: Input) -> Iterator[Piece]:
        head, chunks = peek(item.chunks(), HEAD_SIZE)
        opening = find_opening(head, item.name, item.format)
        chunks, line = without_first(narrowed(chunks, item.name), opening.offset), opening.line
        if opening.lacks_header:
            chunks, line = itertools.chain([b">" + _header(item)], chunks), 0
        reader = FastxReader(item.name, item.format, self._dialect, line)
        yield from reader.pieces(chunks)
        self._remarks.add("comments", item, opening.titles + reader.dropped("comments"))
        self._remarks.add("numbers", item, reader.dropped("numbers"))


def _header(item: Input) -> bytes:
    return header_of(item.record_name) + b"\n"
