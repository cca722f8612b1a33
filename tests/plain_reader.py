"""FASTA, FASTQ and folding in plain Python, a line at a time: the twin of the readers' kernels."""

import re
from typing import NamedTuple

SPACE = rb"(?:[ \t\v\f\x1a\xa0]|\xc2\xa0|\xef\xbb\xbf|\xe2\x80[\x80-\x8b\xaf])"


class Refused(Exception):
    """Its argument is the line at fault."""


class Record(NamedTuple):
    header: bytes
    letters: bytes
    width: int


def _record(header, lines):
    lines = [line for line in lines if line]
    return Record(header, b"".join(lines), max(map(len, lines)) if len(lines) > 1 else 0)


def _lines(data):
    return enumerate(re.split(rb"\r\n|\r|\n", data + b"\n")[:-1], 1)


def _unindented(line):
    return re.sub(b"^" + SPACE + b"+", b"", line)


def _letters(line, number, drop_numbers):
    words = re.split(SPACE, line)
    kept = b"".join(w for w in words if not (drop_numbers and w.isdigit() and len(w) <= 20))
    if re.search(rb"[^!-~]|[>@]", kept):
        raise Refused(number)
    return kept


def read_fasta(data):
    records = []
    for number, line in _lines(data):
        line = _unindented(line)
        if line.startswith(b">"):
            records.append((line[1:], []))
        elif line and line[0] not in b"#;!":
            if not records:
                raise Refused(number)
            records[-1][1].append(_letters(line, number, drop_numbers=True))
    return [_record(*record) for record in records]


def read_fastq(data):
    records, lines = [], _lines(data)
    for first, line in lines:
        header = _unindented(line)
        if not header or header[0] in b"#;!":
            continue
        if not header.startswith(b"@"):
            raise Refused(first)
        body = []
        for number, line in lines:
            if _unindented(line).startswith(b"+"):
                break
            body.append(_letters(line, number, drop_numbers=False))
        else:
            raise Refused(first)
        records.append(_record(header[1:], body))
        missing = len(records[-1].letters)
        while missing:
            number, line = next(lines, (first, None))
            if line is None or max(line, default=0) > 126:
                raise Refused(number)
            missing -= sum(byte > 32 for byte in line)
            if missing < 0:
                raise Refused(number)
    return records


def read_flat(data):
    """Read GenBank or EMBL as the databases write it."""
    records = []
    for entry in data.split(b"\n//\n")[:-1]:
        annotation, letters = re.split(rb"\n(?:ORIGIN|SQ).*", entry)
        if entry.startswith(b"ID"):
            name = b"%b.%b" % re.match(rb"ID +(\w+); SV (\d+)", entry).groups()
            description = b" ".join(re.findall(rb"\nDE (.*)", annotation))
        else:
            name = re.search(rb"\nVERSION +(\S+)", entry)[1]
            description = re.search(rb"(?s)DEFINITION(.*)\nACCESSION", entry)[1]
        header = b" ".join([name, *description.split()]).rstrip(b".")
        records.append(Record(header, re.sub(rb"[\d\s]", b"", letters), 60))
    return records


def as_fasta(records):
    text = b""
    for header, letters, width in records:
        step = width or len(letters) or 1
        lines = [letters[at : at + step] for at in range(0, len(letters), step)]
        text += b"".join(line + b"\n" for line in [b">" + header, *lines])
    return text


def marks(letters, alphabet):
    """Return 2 * position where the case changes, and 2 * position + 1 where T and U do."""
    found, is_lower, is_rna = [], False, False
    for position, letter in enumerate(bytes([byte]) for byte in letters):
        if alphabet != "bytes" and letter.isalpha() and letter.islower() != is_lower:
            is_lower = not is_lower
            found.append(2 * position)
        if alphabet == "dna" and letter.upper() == (b"T" if is_rna else b"U"):
            is_rna = not is_rna
            found.append(2 * position + 1)
    return found
