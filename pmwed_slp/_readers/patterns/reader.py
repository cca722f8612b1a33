"""Pattern files. Whatever looks like an oligo is searched, or named in a message.

A plain list or FASTA file is read without importing the modules for tables and notation.
"""

import io
import os
import re
from collections.abc import Iterable, Iterator

from pmwed_slp._alphabets import PROTEIN, Alphabet, as_text
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._files.text import decoded, is_workbook, lines_of, read_text
from pmwed_slp._readers.patterns.fasta import record_entries
from pmwed_slp._readers.patterns.oligos import clean_pattern
from pmwed_slp._readers.patterns.reading import (
    NO_OPTIONS,
    Entry,
    Notify,
    Reading,
    SheetOptions,
    is_plain,
    numbered,
)

__all__ = ["clean_pattern", "read_patterns"]

_HEADER = rb"(?:\A|[\r\n])[ \t]*(>(?!>>)|@(?!param\b))"  # not Primer3's >>>> or OBITools' @param
_TABLE_NAME = r"(?i)\.(csv|tsv|tab|bed)(\.\w+)?$"
_OTHER_FILES = [
    (
        rb"MEME version|>.*\s+A\s*\[\s*\d|>.*\n([\d.]+\s+){4}",
        "a file of motifs",
        "give it with --motifs",
    ),
    (rb'(\[\s*)?\{\s*"', "JSON, which is not read", "save the oligos as CSV or FASTA"),
]


def read_patterns(
    path: Pathlike,
    alphabet: Alphabet,
    notify: Notify | None = None,
    inform: Notify | None = None,
    *,
    sheet: SheetOptions = NO_OPTIONS,
) -> dict[str, bytes]:
    """Return the folded patterns by name. A name that is used again gets #2, #3 and so on."""
    reading = Reading(alphabet, shown_name(path), sheet)
    patterns = _by_name(entries_of(reading, path))
    if not patterns:
        raise no_pattern(reading)
    reading.say(notify, len(patterns), inform)
    return patterns


def no_pattern(reading: Reading) -> DataError:
    causes = "".join(f"{message}; " for message in reading.messages())
    return DataError(f"there is no pattern in {reading.file}; {causes}check the file")


def _by_name(entries: Iterable[Entry]) -> dict[str, bytes]:
    """A line without a name counts once, however often it is repeated."""
    first_uses, names, patterns = dict[str, bytes](), [], []
    for entry in entries:
        if entry.is_named or first_uses.get(entry.name) != entry.letters:
            first_uses.setdefault(entry.name, entry.letters)
            names.append(entry.name)
            patterns.append(entry.letters)
    if len(first_uses) == len(names):
        return first_uses
    return dict(zip(numbered(names), patterns, strict=True))


def entries_of(reading: Reading, path: Pathlike) -> Iterator[Entry]:
    """Yield the file's patterns, and then refuse any option that the file gave no use for."""
    yield from _entries(reading, path)
    if reading.options.has_choice:
        from pmwed_slp._readers.patterns.choices import check_choices

        check_choices(reading)
    if reading.options.reference is not None and not reading.is_bed:
        raise UsageError(f"{reading.file} is not a BED file; leave out --reference")


def _entries(reading: Reading, path: Pathlike) -> Iterable[Entry]:
    data, file = read_text(path, workbooks=True), shown_name(path)
    if is_workbook(data):
        from pmwed_slp._readers.patterns.layouts import workbook_entries

        return workbook_entries(reading, data)
    if reading.alphabet.is_text:
        return _verbatim(reading, data, os.fspath(path))
    if not data.isascii() and decoded(data).encode() != data:
        reading.remark("not UTF-8, so read in another code page", None, "Windows-1252")
    for start, kind, remedy in _OTHER_FILES:
        if re.match(start, data):
            raise DataError(f"{file} is {kind}; {remedy}")
    if data.startswith(b">") and data[3:4] != b";":  # that would be PIR
        return record_entries(reading, data, b">")
    if _is_plain_list(data, reading.alphabet) and not reading.options.has_choice:
        return _plain_lines(reading, data)
    from pmwed_slp._readers import formats
    from pmwed_slp._readers.patterns.layouts import text_entries

    formats.refuse_foreign(data[: formats.HEAD_SIZE], file, raw_serves=False)
    if formats.detect(data[: formats.HEAD_SIZE], None) == "slp":
        raise DataError(f"{file} is a grammar; to take patterns from it, end its name in .slp")
    header = re.search(_HEADER, data)
    if header and not (re.search(_TABLE_NAME, os.fspath(path)) and data[: header.start()].strip()):
        return record_entries(reading, data, header[1])
    return text_entries(reading, decoded(data))


def _is_plain_list(data: bytes, alphabet: Alphabet) -> bool:
    if alphabet is PROTEIN:  # the first word may be a header
        return False
    letters = data.translate(None, b"\r\n")
    return is_plain(letters, alphabet) and data.count(b"\r") == data.count(b"\r\n")


def _plain_lines(reading: Reading, data: bytes) -> Iterator[Entry]:
    table = reading.alphabet.folding
    has_only_bases = not data.translate(None, b"ACGTNacgtn\r\n")  # spares a test of each line
    for number, line in enumerate(io.BytesIO(data), 1):
        if not (line := line.strip()):
            continue
        if has_only_bases or is_plain(line, reading.alphabet):
            yield Entry(number, line.decode(), line.translate(table), False)
        else:
            yield reading.entry(number, "", line.decode())


def _verbatim(reading: Reading, data: bytes, path: str) -> Iterable[Entry]:
    """Read the `bytes` alphabet. Each line is a pattern, unless the file is clearly in a format."""
    from pmwed_slp._readers.formats import format_by_name

    header = re.search(_HEADER, data)
    if header and (format_by_name(path) or (header.start(1) == 0 and _is_fasta(data))):
        return record_entries(reading, data, header[1])
    if re.search(_TABLE_NAME, path) or reading.options.has_choice:
        from pmwed_slp._readers.patterns.layouts import table_rows
        from pmwed_slp._readers.patterns.sheets import sheet_entries

        if rows := table_rows(reading, as_text(data)):
            return sheet_entries(reading, rows)
    lines = enumerate(lines_of(as_text(data)), 1)
    return (reading.entry(number, "", line) for number, line in lines if line)


def _is_fasta(data: bytes) -> bool:
    """Tell whether each line that opens like a header has other lines under it."""
    marks = [line[:1] for line in data.splitlines() if line]
    if marks[0] == b"@":
        return marks[2:3] == [b"+"]
    return all(pair != (b">", b">") for pair in zip(marks, [*marks[1:], b">"], strict=True))
