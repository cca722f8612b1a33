"""Whether a text is a table, a primer BED or a list, judged by where its oligos fall."""

import re
from collections.abc import Iterable, Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._files.cells import SPACES, Row, rows_of, visible
from pmwed_slp._files.text import lines_of
from pmwed_slp._readers.patterns import titles
from pmwed_slp._readers.patterns.bed import bed_entries, has_strands, is_bed
from pmwed_slp._readers.patterns.choices import has_chosen_title, note_columns, number_of
from pmwed_slp._readers.patterns.classifying import (
    classify,
    holds_oligo,
    is_oligo,
    looks_like_pattern,
)
from pmwed_slp._readers.patterns.lists import list_entries
from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.run_sheets import is_run_sheet, run_sheet_entries
from pmwed_slp._readers.patterns.sheets import is_data, sheet_entries
from pmwed_slp._readers.patterns.tables import sampled_rows, workbook_sheets
from pmwed_slp._readers.patterns.tool_files import tool_file_entries

_SAMPLE_ROWS = 100
_TRIPLETS = re.compile(r"(?i)\b[ACGT]{3}( [ACGT]{3}){2}\b")  # such spaces part no columns


def text_entries(reading: Reading, text: str) -> Iterable[Entry]:
    if reading.alphabet.is_nucleic and not reading.options.has_choice:
        if (entries := tool_file_entries(reading, text)) is not None:
            return entries
    if rows := table_rows(reading, text):
        return _sheet_entries(reading, rows)
    if reading.options.has_choice:
        return []  # `check_choices` says that this is no table
    if is_bed(rows_of(text[: 1 << 16], SPACES, ""), reading.alphabet):
        return bed_entries(reading, rows_of(text, SPACES, ""))
    return list_entries(reading, enumerate(lines_of(visible(text)), 1))


def workbook_entries(reading: Reading, data: bytes) -> Iterator[Entry]:
    sheets = [(name, rows) for name, rows in workbook_sheets(data, reading.file or "") if rows]
    for name, rows in sheets:
        reading.sheet = name
        is_meant = reading.options.has_choice and (
            len(sheets) == 1 or any(has_chosen_title(row, reading.options) for row in rows)
        )
        if is_meant or _may_hold_patterns(rows, reading.alphabet):
            yield from _sheet_entries(reading, rows)
        else:
            note_columns(reading, rows[0])
            reading.passed_over(None, " ".join(filter(None, rows[0].cells)))
    reading.sheet = ""


def _may_hold_patterns(rows: list[Row], alphabet: Alphabet) -> bool:
    cells = (cell for row in rows for cell in row.cells)
    return (
        any(titles.is_sequence_title(it) or holds_oligo(it, alphabet) for it in cells)
        or any(is_data(row, alphabet) for row in rows[:2])
        or is_run_sheet(rows)
        or (has_strands(rows) and is_bed(rows, alphabet))
    )


def _sheet_entries(reading: Reading, rows: list[Row]) -> Iterator[Entry]:
    if reading.alphabet.is_nucleic and is_run_sheet(rows):
        return run_sheet_entries(reading, rows)
    return sheet_entries(reading, rows)


def table_rows(reading: Reading, text: str) -> list[Row] | None:
    """Return the rows of a table, or None for a list."""
    mark = _guessed_delimiter(reading.alphabet, text)
    if reading.options.has_choice:
        mark = _delimiter_for_choice(reading, text, mark)
    return None if mark is None else rows_of(text, mark, reading.file or "")


def _delimiter_for_choice(reading: Reading, text: str, guess: str | None) -> str | None:
    """Take the first delimiter that yields the chosen columns. White space may be one."""
    samples = dict(sampled_rows(text))
    if not _TRIPLETS.search(text):
        samples[SPACES] = rows_of(text[: 1 << 16], SPACES, "")
    marks = [mark for mark, rows in samples.items() if any(row.cells[1:] for row in rows)]
    if guess is not None:
        marks.insert(0, guess)
    options = reading.options
    numbers = [number for column in options.columns if (number := number_of(column))]
    for mark in [*marks, "\t"]:  # with a tab that is not there, each line is one cell
        rows = samples.get(mark) or rows_of(text[: 1 << 16].replace('"', ""), mark, "")
        if any(has_chosen_title(row, options) for row in rows):
            return mark
    for mark in marks:
        rows = samples.get(mark, [])[:_SAMPLE_ROWS]
        if all(any(classify(row.cell(at - 1), reading.alphabet) for row in rows) for at in numbers):
            return mark
    return marks[0] if marks else None


def _guessed_delimiter(alphabet: Alphabet, text: str) -> str | None:
    """Return the delimiter that sets off the most patterns, or None for a list."""
    best, most = None, (False, 0, 0)
    for mark, rows in sampled_rows(text):
        rows = rows[:_SAMPLE_ROWS]
        parted = [row for row in rows if len(row.cells) > 1]
        cells = [cell for row in parted for cell in row.cells]
        headers = sum(map(titles.is_sequence_title, cells)) + is_run_sheet(rows)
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
    return best


def _has_spaces_too(rows: list[Row], alphabet: Alphabet) -> bool:
    """Tell whether a tab is only one kind of white space between names and oligos."""
    return alphabet.is_nucleic and any(
        len(row.cells) > 1 and re.fullmatch(r"\w{1,11} +[ACGT]{12,}", row.cells[0]) for row in rows
    )


def _splits_codes(cells: list[str]) -> bool:
    """Tell whether a delimiter is only that of a choice of bases, such as (A,G)."""
    return any(cell[-2:-1] in ("(", "[") and cell[-1] in "ACGT" for cell in cells)
