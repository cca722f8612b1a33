"""Lines of text as rows of cells, the way that spreadsheets export them and people type them."""

import csv
import re
from typing import NamedTuple

from pmwed_slp._errors import DataError
from pmwed_slp._files.text import lines_of

DELIMITERS = ("\t", ";", ",", "|")  # a comma comes late, because it may be a decimal comma
SPACES = " "

_INVISIBLE = dict.fromkeys([0x1A, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_SEPARATOR_HINT = re.compile(r'"?sep=.?"?[,;\t]*', re.IGNORECASE)  # Excel's first line
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how exports stop Excel from converting a cell
_LONGEST_CELL = 2**31 - 1


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed; at least one is not empty

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def visible(text: str) -> str:
    """Drop the characters that come along unseen when text is copied."""
    return text.translate(_INVISIBLE)


def columns_headed(titles: list[str], name: str) -> list[int]:
    """Return the columns with this title, or failing that, with it in other case or punctuation."""
    exact = [at for at, title in enumerate(titles) if title == name]
    plain = _plain(name)
    return exact or [at for at, title in enumerate(titles) if plain and _plain(title) == plain]


def _plain(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


def rows_of(text: str, delimiter: str, name: str) -> list[Row]:
    """Split at a delimiter, minding quotes, or at white space if it is SPACES."""
    lines = lines_of(visible(text))
    if _SEPARATOR_HINT.fullmatch(lines[0]):
        lines[0] = ""
    if delimiter == SPACES:
        rows = [Row(number, line.split()) for number, line in enumerate(lines, 1)]
    else:
        rows = _delimited(lines, delimiter, name)
    return [row for row in rows if any(row.cells)]


def _delimited(lines: list[str], delimiter: str, name: str) -> list[Row]:
    if max(map(len, lines)) >= csv.field_size_limit():  # a pattern may be a whole genome
        csv.field_size_limit(_LONGEST_CELL)
    # A quote that is never closed swallows the rest of the file, and with it this last row.
    reader = csv.reader(
        (line + "\n" for line in [*lines, "end"]), delimiter=delimiter, skipinitialspace=True
    )
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, [_trimmed(cell) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"{name}, line {line}: {error}; check the quotes in that row") from None
    if rows[-1].line <= len(lines):
        raise DataError(f"{name}, line {rows[-1].line}: a quote is never closed; close or drop it")
    return rows[:-1]


def _trimmed(cell: str) -> str:
    formula = _KEPT_AS_TEXT.fullmatch(cell.strip())
    return (formula[1] if formula else cell).strip()
