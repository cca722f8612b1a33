"""The patterns in one row of a table, with their names and what the row says of their roles."""

import re
from collections.abc import Iterator

from pmwed_slp._alphabets import DNA, Alphabet
from pmwed_slp._files.cells import Row
from pmwed_slp._readers.patterns import titles
from pmwed_slp._readers.patterns.classifying import (
    TAG_PAIR,
    TextKind,
    classify,
    holds_oligo,
    is_misspelt,
    is_oligo,
    letters_in,
    may_be_several,
    means_empty,
)
from pmwed_slp._readers.patterns.columns import Columns, shown_column
from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.refusals import several_oligos_error

_TAG = r"([A-Za-z][\w .-]{0,30}?) ?[:=]\s*|([A-Za-z]+\d?)(?:[-,] ?| (?=5\W)| (?=\w{12}))"
_BETWEEN_OLIGOS = (
    r"\s*(?:[\n;]|,(?![^()\[\]]*[)\]])| / | or | and )\s*|\s+(?=\w+ ?:)"
    "|(?<=[A-Za-z]{12})/(?=[A-Za-z]{12})"
)
_DUAL_INDEX = re.compile("[ACGTN]{6,}[-+][ACGTN]{6,}")
_BARE_BASES = re.compile("[ACGT]{5,}")
_SHORTEST_INDEX = 6


def row_entries(
    reading: Reading, header: Row, columns: Columns, row: Row, name_above: str
) -> Iterator[Entry]:
    name = "" if columns.name is None else row.cell(columns.name)
    role = "" if columns.role is None else row.cell(columns.role)
    # In some tables a row is a role, and a column an assay.
    is_by_rows = bool(titles.role_in(role))
    for at in _searched(reading, columns, row):
        reading.columns[shown_column(header, at)] = None
        title = " ".join(header.cell(at).split())
        is_main = titles.title_of(title) in ("sequence", "seq") and header.cells.count(title) == 1
        is_alone = at in columns.oligos and (is_main or len(columns.oligos) == 1)
        place = columns.oligos.index(at) + 1 if at in columns.oligos else f"column{at + 1}"
        own = name if is_alone or not name else f"{name}_{title or place}"
        if at in columns.own_names:
            own = row.cell(columns.own_names[at]) or own
            title = title if titles.role_in(title) else header.cell(columns.own_names[at])
        parts = _parts(reading, row.line, row.cells[at], title)
        for number, (tag, text) in enumerate(parts, 1):
            suffix = tag or (str(number) if own and len(parts) > 1 else "")
            stem = own or (name_above if tag else "")
            entry = reading.entry(row.line, "_".join(filter(None, [stem, suffix])), text)
            said = tag if titles.role_in(tag) else ""
            if is_alone and (len(parts) == 1 or is_by_rows):
                yield entry._replace(hint=said or role)
            elif is_by_rows and title and not titles.is_oligo_title(title):
                yield entry._replace(hint=role, assay=title)  # a column per assay
            else:
                yield entry._replace(hint=said or columns.roles.get(at) or title, row=name)


def _searched(reading: Reading, columns: Columns, row: Row) -> Iterator[int]:
    """Yield the columns whose cells are patterns, and remark on other cells that might be."""
    alphabet = reading.alphabet
    for at in columns.oligos if columns.are_chosen else range(len(row.cells)):
        cell = row.cell(at)
        if at in columns.skipped or means_empty(cell, alphabet):
            continue
        if at in columns.oligos:
            if not _is_note(cell, alphabet, at in columns.long):
                yield at
            elif any(not means_empty(row.cell(it), alphabet) for it in columns.oligos if it != at):
                reading.passed_over(row.line, cell)
        elif holds_oligo(cell, alphabet) and cell not in map(row.cell, columns.oligos):
            is_whole = alphabet.is_nucleic and is_oligo(cell, alphabet)
            if is_whole and at != columns.name:
                yield at
            else:
                reading.not_searched(row.line, cell)
        elif at != columns.name and _BARE_BASES.fullmatch(cell):
            is_cut_off = at - 1 in columns.long  # from an oligo, by a stray delimiter
            if is_cut_off or (alphabet.is_nucleic and len(cell) >= _SHORTEST_INDEX):
                reading.not_searched(row.line, cell)


def _is_note(cell: str, alphabet: Alphabet, among_oligos: bool) -> bool:
    """Tell whether a cell in a column of patterns is something else, such as "see text"."""
    if alphabet.is_text:
        return False
    found = classify(cell, alphabet)
    if found == TextKind.LETTERS and alphabet.is_nucleic:
        return among_oligos and len(cell) < 10 and bool(cell.upper().strip("ACGTU"))
    return not found and not is_misspelt(cell, alphabet)


def _parts(reading: Reading, line: int, cell: str, title: str) -> list[tuple[str, str]]:
    """Return a cell's oligos, each with the tag before it, as in "F: ACGT; R: TTGA"."""
    if not reading.alphabet.is_nucleic or cell.isalpha():
        return [("", cell)]
    if TAG_PAIR.fullmatch(cell) or (_DUAL_INDEX.fullmatch(cell) and "index" in title.lower()):
        return [("", tag) for tag in re.findall("[A-Za-z]+", cell)]
    whole = _tagged(cell)
    if letters_in(whole[1], DNA):
        if may_be_several(whole[1], DNA) and not re.search(r"3\W\s+5\W", cell):
            raise several_oligos_error(reading, line, cell)
        if re.fullmatch(r"[A-Za-z]{1,11}\s+[A-Za-z]{12,}", whole[1]):
            reading.remark("read as letters, and not as a name", line, repr(whole[1].split()[0]))
        return [whole]
    texts = re.split(rf"{_BETWEEN_OLIGOS}|(?<=3['\u2032\u2019])\s+(?=5)", cell)
    parts = [_tagged(text) for text in texts if text]
    if all(holds_oligo(text, DNA) and not may_be_several(text, DNA) for _, text in parts):
        return parts
    return [whole]


def _tagged(text: str) -> tuple[str, str]:
    found = re.match(_TAG, text)
    if found is None:
        return "", text
    tag = found[1] or found[2]
    is_tag = not holds_oligo(tag, DNA) if found[1] else titles.is_role(tag)
    return (tag, text[found.end() :]) if is_tag else ("", text)
