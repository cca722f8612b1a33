"""The letters at the places that a BED file gives, from a sequence file or an index."""

import functools
import os
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pmwed_slp._alphabets import as_text, reverse_complement
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._grammar.text import Text
from pmwed_slp._readers.formats import SEQUENCE_FORMATS
from pmwed_slp._readers.intake import Intake
from pmwed_slp._readers.patterns.reading import Entry, Reading, listed
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.any_format import ChunkReader
from pmwed_slp._records.naming import names_of
from pmwed_slp._store.codec import read_index
from pmwed_slp._store.recognition import is_index


class Interval(NamedTuple):
    line: int
    name: str
    chromosome: str
    start: int
    end: int
    is_minus: bool


def reference_entries(reading: Reading, path: Pathlike, intervals: list[Interval]) -> list[Entry]:
    file, wanted = shown_name(path), {it.chromosome for it in intervals}
    read = _from_index if is_index(os.fspath(path)) else _from_sequences
    ids, chromosomes = read(reading, path, wanted)
    entries = []
    for line, name, chromosome, start, end, is_minus in intervals:
        if chromosome not in chromosomes:
            raise reading.error(
                line,
                f"{name!r} lies on {chromosome!r}, but {file} has only {listed(map(repr, ids))}; "
                "give the reference that the scheme was made for",
            )
        text = chromosomes[chromosome]
        if end > len(text):
            raise reading.error(
                line,
                f"{name!r} ends at {end:,}, but {chromosome!r} in {file} has {len(text):,} "
                "letters; give the reference that the scheme was made for",
            )
        spelt = text.letters(start, end).tobytes() if isinstance(text, Text) else text[start:end]
        letters = reading.alphabet.fold(spelt)
        if is_minus and reading.alphabet.is_nucleic:
            letters = reverse_complement(letters)
        entries.append(reading.entry(line, name, as_text(letters))._replace(chromosome=chromosome))
    return entries


def _from_index(
    reading: Reading, path: Pathlike, wanted: set[str]
) -> tuple[list[str], Mapping[str, Text | bytes]]:
    """Return all the ids, and the letters of the wanted records."""
    _, (grammar, roots), records = read_index(os.fspath(path))
    numbers = {name: records.number(name) for name in wanted if name in records}
    return records.ids, {name: Text(grammar, int(roots[at])) for name, at in numbers.items()}


def _from_sequences(
    reading: Reading, path: Pathlike, wanted: set[str]
) -> tuple[list[str], Mapping[str, Text | bytes]]:
    ids, chromosomes = [], dict[str, bytes]()
    for name, letters in _records(reading, path):
        ids.append(name)
        if name in wanted and chromosomes.setdefault(name, letters) != letters:
            raise DataError(
                f"{shown_name(path)} has several records named {name!r}; keep only the one that "
                "the scheme was made for"
            )
    return ids, chromosomes


def _records(reading: Reading, path: Pathlike) -> Iterator[tuple[str, bytes]]:
    def refuse_other_files(found: str) -> None:
        """Only the file that was named is known to differ from the outputs."""
        if found != os.fsdecode(path):
            raise UsageError(
                f"{shown_name(path)} is a folder or a list of files; give --reference one "
                "sequence file or an index"
            )

    notify, remarks = functools.partial(reading.remark, "in the reference", None), Remarks()
    intake = Intake.of(path, reading.alphabet, notify=notify, guard=refuse_other_files)
    reader = ChunkReader(reading.alphabet, drop_gaps=True, remarks=remarks)
    headers, letters, count = bytearray(), bytearray(), 0
    for item in intake.filled(remarks):
        if item.format not in SEQUENCE_FORMATS:
            raise DataError(f"{item.name} is a grammar; give the reference as FASTA or an index")
        for chunk in reader.read(item):
            headers += chunk.headers
            start = 0
            for end in chunk.ends.tolist():
                letters += chunk.letters[start:end].tobytes()
                size = headers.index(b"\n") + 1
                yield names_of(bytes(headers[:size]))[0], bytes(letters)
                del headers[:size], letters[:]
                start, count = end, count + 1
            letters += chunk.letters[start:].tobytes()
    if not count:
        raise intake.no_record(remarks)
