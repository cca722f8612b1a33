"""A primer scheme: BED with each primer's sequence after its strand, or else in a reference."""

import re

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._errors import DataError
from pmwed_slp._files.cells import Row
from pmwed_slp._readers.patterns.classifying import holds_oligo, looks_like_pattern, may_be_several
from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.refusals import check_comment, several_oligos_error
from pmwed_slp._readers.patterns.titles import REVERSE, is_role, named_role

_POSITION = re.compile(r"\d[\d,.' \xa0\u202f]*|\d(\.\d+)?[eE]\+?\d\d?")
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


def bed_entries(reading: Reading, rows: list[Row], name_column: int | None = None) -> list[Entry]:
    alphabet, entries, lacking = reading.alphabet, [], []
    reading.is_bed = True
    for row in rows:
        fields = Row(row.line, [] if _is_comment(row) else _fields(row))
        if not fields.cells:
            check_comment(reading, row.line, " ".join(row.cells).split(None, 3)[-1])
            continue
        name = fields.cell(_NAME if name_column is None else name_column)
        later = fields.cells[_NAME + 1 :]
        texts = [cell for cell in later if _is_sequence(cell, alphabet)] or later[2:3]
        if not any(texts) or re.fullmatch(r"[\d ,.]+", texts[0]):  # BED12 goes on with numbers
            lacking.append((name, fields))
            continue
        if may_be_several(texts[0], alphabet):
            raise several_oligos_error(reading, row.line, texts[0])
        reading.columns[str(fields.cells.index(texts[0], _NAME + 1) + 1)] = None
        entries.append(reading.entry(row.line, name, texts[0])._replace(chromosome=fields.cell(0)))
        for text in texts[1:]:
            reading.not_searched(row.line, text)
    if lacking:
        entries += _from_reference(reading, lacking, are_all=not entries)
    elif reading.options.reference is not None:
        reading.remark("has its own sequences", None, "the reference is not used")
    return sorted(entries, key=lambda entry: entry.line or 0)


def _from_reference(reading: Reading, rows: list[tuple[str, Row]], are_all: bool) -> list[Entry]:
    """Fetch the letters of the rows, each given with its name."""
    if reading.options.reference is None:
        remedy = "give the genome that the positions refer to with --reference"
        if are_all:
            raise DataError(
                f"{reading.file} is a BED file without sequences; {remedy}, or add them as a "
                "seventh column"
            )
        name, row = rows[0]
        raise reading.error(row.line, f"{name!r} has no sequence; add it, or {remedy}")
    from pmwed_slp._readers.patterns.reference import Interval, reference_entries

    intervals = []
    for name, row in rows:
        start, end = (_position(reading, row.line, cell) for cell in row.cells[1:3])
        name = name or f"{row.cell(0)}:{start}-{end}"
        if start >= end:
            raise reading.error(
                row.line, f"{name!r} runs from {start} to {end}; give the lower position first"
            )
        # The oldest schemes have no column of strands, and leave the strand to the name.
        strand = next((cell for cell in row.cells[_NAME + 1 :] if cell in ("+", "-")), None)
        parsed = named_role(row.cell(_NAME))
        is_minus = strand == "-" if strand else bool(parsed and parsed.role == REVERSE)
        if is_minus and not strand:
            reading.remark("taken from the minus strand, by its name", row.line, repr(name))
        intervals.append(Interval(row.line, name, row.cell(0), start, end, is_minus))
    return reference_entries(reading, reading.options.reference, intervals)


def _position(reading: Reading, line: int, cell: str) -> int:
    """A spreadsheet may have written 1200 as 1,200 or 1200.0, and R writes 100000 as 1e+05."""
    if "e" in cell.lower() and float(cell).is_integer():
        return int(float(cell))
    whole = re.fullmatch(r"(\d+|\d{1,3}(?:\D\d{3})+)(?:[.,]00?)?", cell)
    if whole is None:
        raise reading.error(line, f"{cell!r} is no position; give a whole number")
    return int(re.sub(r"\D", "", whole[1]))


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
