"""Patterns as FASTA or FASTQ. FASTA is read without a kernel, so that a search starts at once."""

import io
import re
from collections.abc import Iterator

from pmwed_slp._alphabets import PROTEIN, as_text
from pmwed_slp._files.text import decoded
from pmwed_slp._readers.patterns.reading import Entry, Reading, is_plain

_COMMENTS = ("#", ";", "!")
_LONGEST_PRIMER = 45  # lines up to this long may each be an oligo


def record_entries(reading: Reading, data: bytes, mark: bytes) -> Iterator[Entry]:
    file, first_line = reading.file or "", 1
    if not data.startswith(mark):
        from pmwed_slp._readers.formats import find_opening

        opening = find_opening(data, file, "fasta" if mark == b">" else "fastq")
        _remark_on_comments(reading, enumerate(decoded(data[: opening.offset]).splitlines(), 1))
        data, first_line = data[opening.offset :], opening.line
    if mark == b">" and not reading.alphabet.is_text:
        return _fasta(reading, data, first_line)
    return _scanned(reading, data, mark, first_line)


def _fasta(reading: Reading, data: bytes, first_line: int) -> Iterator[Entry]:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():  # joined files have byte-order marks within
        data = data.replace(b"\xef\xbb\xbf", b"").replace(b"\xc2\xa0", b" ")
    header, start, body = None, 0, list[bytes]()
    for number, line in enumerate(io.BytesIO(data), first_line):
        line = line.strip()
        if line[:1] == b">":
            if header is not None:
                yield _record(reading, start, header, body)
            header, start, body = line[1:], number, []
        elif header is not None:
            body.append(line)
        elif line:
            reading.passed_over(number, decoded(line))
    if header is not None:
        yield _record(reading, start, header, body)


def _record(reading: Reading, line: int, header: bytes, body: list[bytes]) -> Entry:
    name, description = _name_and_description(header)
    raw = b"".join(body)
    if len(header) > 15 and (quoted := re.search(rb"[ACGT]{15,}", header)) and quoted[0] not in raw:
        reading.not_searched(line, quoted[0].decode())
    if len(body) > 1 and 12 <= len(body[0]) <= _LONGEST_PRIMER:
        _remark_on_uneven_lines(reading, line, name, [part for part in body if part])
    if name and is_plain(raw, reading.alphabet):
        return Entry(line, name, raw.translate(reading.alphabet.folding), True, description)
    from pmwed_slp._readers.patterns.classifying import remark_if_several

    lines = list(enumerate(map(decoded, body), line + 1))
    _remark_on_comments(reading, (each for each in lines if each[1].startswith(_COMMENTS)))
    texts = [text for _, text in lines if text and not text.startswith(_COMMENTS)]
    if len(texts) == 1:
        remark_if_several(reading, line, name, texts[0])
    # A number that stands alone is a position, unless it belongs to a label such as ATTO 550.
    position = r"(?<!\S)\d+(?!\S)" if reading.alphabet is PROTEIN else r"^\d+\s|\s\d+$|^\d+$"
    text = " ".join(each if "-" in each else re.sub(position, "", each) for each in texts)
    return reading.entry(line, name, text)._replace(hint=description)


def _name_and_description(header: bytes) -> tuple[str, str]:
    text = decoded(header)
    if not (text.isascii() and text.isprintable()):
        from pmwed_slp._files.cells import visible

        text = " ".join(visible(text).split())
    name, _, description = text.strip().partition(" ")
    return name, description


def _remark_on_uneven_lines(reading: Reading, line: int, name: str, body: list[bytes]) -> None:
    """Two or three short lines, or more of unequal length, are hardly one wrapped sequence."""
    sizes = [len(part) for part in body]
    if len(sizes) > 1 and min(sizes) >= 15 and all(part.isalpha() for part in body):
        if len(sizes) <= 3 or len(set(sizes[:-1])) > 1:
            kind = "searched as one pattern, though its lines may be oligos of their own"
            reading.remark(kind, line, repr(name))


def _remark_on_comments(reading: Reading, lines: Iterator[tuple[int, str]]) -> None:
    for number, text in lines:
        from pmwed_slp._readers.patterns.classifying import holds_oligo

        if holds_oligo(text, reading.alphabet):
            reading.not_searched(number, text)


def _scanned(reading: Reading, data: bytes, mark: bytes, first_line: int) -> Iterator[Entry]:
    from pmwed_slp._readers.sequences.fastx import FastxReader

    is_bytes = reading.alphabet.is_text
    format, dialect = "fasta" if mark == b">" else "fastq", "verbatim" if is_bytes else "patterns"
    (chunk,) = FastxReader(reading.file or "", format, dialect, first_line).read(iter([data]))
    letters, start = chunk.letters.tobytes(), 0
    for header, end in zip(chunk.headers.split(b"\n"), chunk.ends.tolist(), strict=False):
        text = (as_text if is_bytes else decoded)(letters[start:end])
        yield reading.entry(None, _name_and_description(header)[0], text)
        start = end
