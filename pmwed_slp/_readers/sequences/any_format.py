"""Sequence files and raw files of any format as chunks, with a count of their letters."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import letters_of
from pmwed_slp._files.streams import peek
from pmwed_slp._files.text import narrowed, narrowed_start, wide_encoding, without_first
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.formats import HEAD_SIZE, find_opening, lacks_genome
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.chunks import GAPS, ParsedChunk, chunks_of
from pmwed_slp._readers.sequences.fastx import FastxReader
from pmwed_slp._readers.sequences.original import Original
from pmwed_slp._records.naming import header_of

_NO_ENDS = np.empty(0, np.int64)
# As assemblers and NCBI's submission tools write it: circular=true, [topology=circular].
_CIRCLE = re.compile(rb"circular ?= ?(true|yes|y)\b|topology ?= ?circular")
_LONGEST_CIRCLE = 32  # bytes


class ChunkReader:
    def __init__(self, alphabet: Alphabet | None, drop_gaps: bool, remarks: Remarks) -> None:
        self.census = Census()
        self.has_raw = False
        self._dialect = "verbatim" if alphabet and alphabet.is_text else "sequences"
        self._drop_gaps, self._remarks = drop_gaps, remarks
        self._file_census = Census()

    def read(self, item: Input, original: Original | None = None) -> Iterator[ParsedChunk]:
        """An `original` is told how FASTA was laid out."""
        is_raw, census, records = item.format == "raw", self._file_census, 0
        self.has_raw |= is_raw
        for parsed in self._parsed(item, original):
            census.count(parsed.letters)
            records += len(parsed.ends)
            yield parsed.without_gaps() if self._drop_gaps and not is_raw else parsed
        self.census.add(census)
        self._file_census = Census()
        self._remarks.of_letters(item, census)
        if not is_raw and self._dialect != "verbatim":
            self._remarks.add("dropped gaps" if self._drop_gaps else "gaps", item, census.of(GAPS))
        self._remarks.add("blank", item, not records)
        if original and item.format == "fasta" and self._drop_gaps:
            original.lost_gaps = census.of(GAPS) > 0

    def alphabet_so_far(self) -> Alphabet:
        so_far = Census()
        so_far.add(self.census)
        so_far.add(self._file_census)
        return so_far.alphabet(self.has_raw)

    def _parsed(self, item: Input, original: Original | None) -> Iterator[ParsedChunk]:
        def remark(topic: str, count: int) -> None:
            self._remarks.add(topic, item, count)

        match item.format:
            case "raw":
                return self._raw(item)
            case "genbank" | "embl":
                from pmwed_slp._readers.sequences.flatfile import FlatFileReader

                records = FlatFileReader(item.name, item.format, remark).records(item.chunks())
            case "gfa":
                from pmwed_slp._readers.sequences.gfa import GfaReader

                records = GfaReader(item.name, remark, item.chunk_size).records(item.chunks())
            case "gff":
                return self._gff(item)
            case "2bit":
                from pmwed_slp._readers.sequences.twobit import twobit_records

                records = twobit_records(item)
            case _:
                return self._fastx(item, original if item.format == "fasta" else None)
        return chunks_of(records, item.chunk_size)

    def _raw(self, item: Input) -> Iterator[ParsedChunk]:
        head, chunks = peek(item.chunks(), 8)
        if wide_encoding(head):
            self._remarks.add("wide", item)
        self._remarks.add("header", item, head.startswith(b">"))
        last = next(chunks, b"")
        for chunk in chunks:
            yield ParsedChunk(letters_of(last), _NO_ENDS, b"", _NO_ENDS)
            last = chunk
        end, width = np.array([len(last)]), np.zeros(1, np.int64)
        yield ParsedChunk(letters_of(last), end, _header(item), width)

    def _fastx(self, item: Input, original: Original | None) -> Iterator[ParsedChunk]:
        head, chunks = peek(item.chunks(), HEAD_SIZE)
        opening = find_opening(head, item.name, item.format)
        chunks, line = without_first(narrowed(chunks, item.name), opening.offset), opening.line
        if opening.lacks_header:
            chunks, line = itertools.chain([b">" + _header(item)], chunks), 0
        reader = FastxReader(item.name, item.format, self._dialect, line, original is not None)
        parsed = reader.read(chunks)
        yield from self._noting_circles(item, parsed) if item.format == "fasta" else parsed
        self._remarks.add("comments", item, opening.titles + reader.dropped("comments"))
        self._remarks.add("numbers", item, reader.dropped("numbers"))
        if original:
            comments, original.lines = reader.layout()
            original.lead = narrowed_start(head, opening.offset) + comments
            original.encoding, original.lacks_header = wide_encoding(head), opening.lacks_header

    def _gff(self, item: Input) -> Iterator[ParsedChunk]:
        from pmwed_slp._readers.sequences.gff import fasta_of

        chunks = fasta_of(item.chunks(), item.name, lambda: self._remarks.add("circle", item))
        reader, has_record = FastxReader(item.name, "fasta", self._dialect, first_line=0), False
        for parsed in self._noting_circles(item, reader.read(chunks)):
            has_record |= len(parsed.ends) > 0
            yield parsed
        if not has_record:
            raise lacks_genome(item.name)

    def _noting_circles(self, item: Input, chunks: Iterator[ParsedChunk]) -> Iterator[ParsedChunk]:
        headers = b""
        for parsed in chunks:
            headers = headers[-_LONGEST_CIRCLE:] + parsed.headers  # one may span two chunks
            if b"=" in headers and b"circular" in (lower := headers.lower()):
                self._remarks.add("circle", item, bool(_CIRCLE.search(lower)))
            yield parsed


def _header(item: Input) -> bytes:
    return header_of(item.record_name) + b"\n"
