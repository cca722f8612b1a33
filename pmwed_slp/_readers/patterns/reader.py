"""Pattern files: FASTA, FASTQ, a table, or one pattern a line."""

import os
import re
from collections.abc import Iterator

from pmwed_slp._alphabets import as_text
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.cells import visible
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._files.text import decoded, lines_of, read_text
from pmwed_slp._readers import formats
from pmwed_slp._readers.patterns.oligos import bare_letters, clean_pattern, is_pattern
from pmwed_slp._readers.patterns.sheets import Entry, table_entries

__all__ = ["clean_pattern", "read_patterns"]

_HEADER = re.compile(rb"(?:\A|[\r\n])[ \t]*([>@])")
_TABLE_NAME = re.compile(r"\.(csv|tsv|tab|bed)(\.\w+)?$", re.IGNORECASE)
_TITLES = re.compile(r"(name|id|primer)\s+(seq|sequence|pattern)", re.IGNORECASE)
_BASES = set("ACGTUacgtu")


def read_patterns(path: Pathlike, alphabet: str) -> dict[str, bytes]:
    """Return the folded patterns by name. A name that is used again gets #2, #3 and so on."""
    file, patterns = shown_name(path), dict[str, bytes]()
    entries = list(_entries(read_text(path), os.fspath(path), alphabet))
    given = {entry.name for entry in entries}
    repeats: dict[str, int] = {}
    for line, name, text in entries:
        try:
            letters = clean_pattern(text, alphabet, name)
        except UsageError as error:
            raise DataError(f"{file}{f', line {line}' if line else ''}: {error}") from None
        stem = name = name or (text if alphabet == "bytes" else bare_letters(text))
        if stem not in given and stem in patterns:  # the same line twice
            continue
        while name in patterns or (name != stem and name in given):
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}#{repeats[stem]}"
        patterns[name] = letters
    if not patterns:
        raise DataError(f"there is no pattern in {file}; check the file")
    return patterns


def _entries(data: bytes, path: str, alphabet: str) -> Iterator[Entry] | list[Entry]:
    file, is_table = shown_name(path), _TABLE_NAME.search(path)
    header = _HEADER.search(data)
    if alphabet == "bytes":  # any line may be meant as it stands, so a format must be evident
        if header and (formats.format_by_name(path) or (header.start(1) == 0 and _is_fasta(data))):
            return _records(data, file, header[1], alphabet)
        table = table_entries(as_text(data), file, alphabet) if is_table else None
        lines = enumerate(lines_of(as_text(data)), 1)
        return table or [Entry(number, "", line) for number, line in lines if line]
    formats.refuse_foreign(data[: formats.HEAD_SIZE], file, raw_serves=False)
    if formats.detect(data[: formats.HEAD_SIZE], None) == "slp":
        raise DataError(f"{file} is a grammar; to take patterns from it, end its name in .slp")
    if header and not (is_table and data[: header.start()].strip()):
        return _records(data, file, header[1], alphabet)
    text = decoded(data)
    table = table_entries(text, file, alphabet)
    return _lines(text, file, alphabet) if table is None else table


def _is_fasta(data: bytes) -> bool:
    """Tell whether each line that opens like a header has other lines under it."""
    marks = [line[:1] for line in data.splitlines() if line]
    if marks[0] == b"@":
        return marks[2:3] == [b"+"]
    return all(pair != (b">", b">") for pair in zip(marks, [*marks[1:], b">"], strict=True))


def _records(data: bytes, file: str, mark: bytes, alphabet: str) -> Iterator[Entry]:
    from pmwed_slp._readers.sequences.fastx import FastxReader

    format = "fasta" if mark == b">" else "fastq"
    opening = formats.find_opening(data, file, format)
    dialect = "verbatim" if alphabet == "bytes" else "patterns"
    (piece,) = FastxReader(file, format, dialect, opening.line).pieces(
        iter([data[opening.offset :]])
    )
    letters, start = piece.letters.tobytes(), 0
    for header, end in zip(piece.headers.split(b"\n"), piece.ends.tolist(), strict=False):
        text = (as_text if alphabet == "bytes" else decoded)(letters[start:end])
        yield Entry(None, (visible(decoded(header)).split() or [""])[0], text)
        start = end


def _lines(text: str, file: str, alphabet: str) -> Iterator[Entry]:
    """A line is a pattern, with or without spaces in it, or a name and then a pattern."""
    lines = [line.strip().strip(',;"') for line in lines_of(visible(text))]
    numbered = [(at, line) for at, line in enumerate(lines, 1) if line and line[0] != "#"]
    if numbered and _TITLES.fullmatch(numbered[0][1]):
        del numbered[0]
    if any(_has_name(line, alphabet) for _, line in numbered):
        for number, line in numbered:
            name, *rest = line.split(None, 1)
            if not rest or _is_in_groups(line, alphabet):
                yield Entry(number, "", line)
            else:
                yield Entry(number, name.rstrip(":"), rest[0])
        return
    for number, line in numbered:
        if (
            len(line.split()) > 1
            and is_pattern(line, alphabet)
            and not _is_in_groups(line, alphabet)
        ):
            raise DataError(
                f"{file}, line {number}: {line.split()[0]!r} may be a name or the first letters; "
                "put a tab after a name, or take the space out"
            )
        yield Entry(number, "", line)


def _has_name(line: str, alphabet: str) -> bool:
    """Tell whether the first word is too unlike letters to be letters with a slip in them."""
    first, *rest = line.split(None, 1)
    if not rest or (first[0] == "5" and not first[1:2].isalnum()) or is_pattern(line, alphabet):
        return False
    strangers = sum(not is_pattern(letter, alphabet) for letter in first)
    is_label = any(letter.isdigit() or letter in "_:" for letter in first) or 2 * strangers >= len(
        first
    )
    is_sequence = (
        len(rest[0].split()) == 1 or not rest[0].islower() or set(rest[0]) <= _BASES | {" "}
    )
    return is_label and is_sequence and is_pattern(rest[0], alphabet)


def _is_in_groups(line: str, alphabet: str) -> bool:
    """Tell whether a line's first word is plainly a part of the pattern."""
    first, second, *_ = line.split()
    if not is_pattern(line, alphabet):
        return False
    if not first.isalpha() or (alphabet == "dna" and len(first) > 1 and set(first) <= _BASES):
        return True
    return len(first) >= len(bare_letters(second)) and first.isupper() == second.isupper()
