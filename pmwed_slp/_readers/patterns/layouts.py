"""Whether a text is a table, a primer BED or a list, judged by where its oligos fall."""

import re
from collections.abc import Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._files.cells import SPACES, Row, rows_of, visible
from pmwed_slp._files.text import lines_of
from pmwed_slp._readers.patterns import titles
from pmwed_slp._readers.patterns.bed import bed_entries, is_bed
from pmwed_slp._readers.patterns.classifying import holds_oligo, is_oligo, looks_like_pattern
from pmwed_slp._readers.patterns.lists import list_entries
from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.sheets import is_data, sheet_entries
from pmwed_slp._readers.patterns.tables import sampled_rows, workbook_sheets

_SAMPLE_ROWS = 100


def text_entries(reading: Reading, text: str) -> Iterator[Entry]:
    if rows := table_rows(reading, text):
        return sheet_entries(reading, rows)
    if is_bed(rows_of(text[: 1 << 16], SPACES, ""), reading.alphabet):
        return bed_entries(reading, rows_of(text, SPACES, ""))
    return list_entries(reading, enumerate(lines_of(visible(text)), 1))


def workbook_entries(reading: Reading, data: bytes) -> Iterator[Entry]:
    for name, rows in workbook_sheets(data, reading.file or ""):
        reading.sheet = name
        cells = (cell for row in rows for cell in row.cells)
        if any(titles.is_sequence_title(it) or holds_oligo(it, reading.alphabet) for it in cells):
            yield from sheet_entries(reading, rows)
        elif any(is_data(row, reading.alphabet) for row in rows[:2]):
            yield from sheet_entries(reading, rows)
        elif rows:
            reading.passed_over(None, " ".join(filter(None, rows[0].cells)))
    reading.sheet = ""


def table_rows(reading: Reading, text: str) -> list[Row] | None:
    """Return the rows by the delimiter that sets off the most patterns, or None for a list."""
    alphabet, best, most = reading.alphabet, None, (False, 0, 0)
    for mark, rows in sampled_rows(text):
        rows = rows[:_SAMPLE_ROWS]
        parted = [row for row in rows if len(row.cells) > 1]
        cells = [cell for row in parted for cell in row.cells]
        headers = sum(map(titles.is_sequence_title, cells))
        content = [row for row in rows if not row.cells[0].startswith("#")] or rows
        content = [row for row in content if is_data(row, alphabet)] or content
        wide = sum(sum(map(bool, row.cells)) > 1 or not row.cells[0] for row in content)
        patterns = sum(looks_like_pattern(cell, alphabet) for cell in cells)
        has_oligos = alphabet.is_nucleic and any(is_oligo(it, alphabet) for it in cells)
        if headers or 2 * wide > len(content) or (has_oligos and 2 * wide == len(content)):
            keeps_quotes = not any(cell.count('"') == 1 and ',"' in cell for cell in cells)
            score = (keeps_quotes, 100 * headers + patterns * (not alphabet.is_text), wide)
            is_list = mark == "\t" and not headers and _has_spaces_too(rows, alphabet)
            if score > most and not is_list and not _splits_codes(cells):
                best, most = mark, score
    lines = lines_of(visible(text[:4096]))[:30]
    if best is None and any(titles.is_sequence_title(line) for line in lines if line[:1] != "#"):
        best = "," if alphabet.is_text or "," in text or '"' in text else None
    return None if best is None else rows_of(text, best, reading.file or "")


def _has_spaces_too(rows: list[Row], alphabet: Alphabet) -> bool:
    """Tell whether a tab is only one kind of white space between names and oligos."""
    return alphabet.is_nucleic and any(
        len(row.cells) > 1 and re.fullmatch(r"\w{1,11} +[ACGT]{12,}", row.cells[0]) for row in rows
    )


def _splits_codes(cells: list[str]) -> bool:
    """Tell whether a delimiter is only that of a choice of bases, such as (A,G)."""
    return any(cell[-2:-1] in ("(", "[") and cell[-1] in "ACGT" for cell in cells)
