"""A primer scheme: BED with each primer's sequence after its strand, parted by tabs or spaces."""

import re
from collections.abc import Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._errors import DataError
from pmwed_slp._files.cells import Row
from pmwed_slp._readers.patterns.classifying import holds_oligo, looks_like_pattern, may_be_several
from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.refusals import check_comment, several_oligos_error
from pmwed_slp._readers.patterns.titles import is_role

_POSITION = re.compile(r"\d[\d,.' \xa0\u202f]*")
_NAME, _STRAND = 3, 5
_STRANDS = ("+", "-", ".")


def is_bed(rows: list[Row], alphabet: Alphabet) -> bool:
    content = [row for row in rows[:200] if not _is_comment(row)]
    primers = [fields for fields in map(_fields, content) if fields]
    primers = [fields for fields in primers if not is_role("".join(fields[_NAME : _NAME + 1]))]
    are_patterns = [looks_like_pattern(cell, alphabet) for it in primers for cell in it[:4:3]]
    return 2 * len(primers) >= max(len(content), 1) and 2 * sum(are_patterns) < len(primers)


def has_strands(rows: list[Row]) -> bool:
    return any(row.cell(_STRAND) in _STRANDS for row in rows[:3])


def bed_entries(reading: Reading, rows: list[Row]) -> Iterator[Entry]:
    alphabet, lacking, found = reading.alphabet, list[tuple[int, str]](), False
    for row in rows:
        fields, line = [] if _is_comment(row) else _fields(row), " ".join(row.cells)
        if not fields:
            check_comment(reading, row.line, line.split(None, 3)[-1])
            continue
        later = fields[_NAME + 1 :]
        texts = [cell for cell in later if _is_sequence(cell, alphabet)] or later[2:3]
        if not any(texts):
            lacking.append((row.line, "".join(fields[_NAME : _NAME + 1])))
            continue
        if may_be_several(texts[0], alphabet):
            raise several_oligos_error(reading, row.line, texts[0])
        found, reading.columns[str(fields.index(texts[0], _NAME + 1) + 1)] = True, None
        yield reading.entry(row.line, fields[_NAME], texts[0])
        for text in texts[1:]:
            reading.not_searched(row.line, text)
    if not found:
        raise DataError(
            f"{reading.file} is a BED file without sequences; add them as a seventh column, "
            "or get them with `bedtools getfasta -s -name`"
        )
    for number, name in lacking:
        raise reading.error(number, f"{name!r} has no sequence; add it, or remove the row")


def _is_sequence(cell: str, alphabet: Alphabet) -> bool:
    return looks_like_pattern(cell, alphabet) or holds_oligo(cell, alphabet)


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#|(track|browser)\s", " ".join(row.cells).lstrip()))


def _fields(row: Row) -> list[str]:
    """Return the columns, whatever parts them, or none if this is no row of BED."""
    fields = row.cells
    if not (_has_positions(fields) and row.cell(_STRAND) in _STRANDS):
        words = " ".join(fields).split()
        strand = next((at for at in range(_STRAND, len(words)) if words[at] in _STRANDS), None)
        if strand is not None:
            letters = [word for word in words[strand + 1 :] if "=" not in word]
            name = " ".join(words[_NAME : strand - 1])
            fields = [*words[:_NAME], name, *words[strand - 1 : strand + 1], " ".join(letters)]
            if any(word[0].isdigit() and word[-1].isdigit() for word in letters[1:]):
                fields[-1:] = letters  # further columns
        elif not _has_positions(fields):
            fields = words
    return fields if _has_positions(fields) else []


def _has_positions(fields: list[str]) -> bool:
    return len(fields) > 2 and all(map(_POSITION.fullmatch, fields[1:3]))
