"""A table's rows, from delimited text or a workbook."""

import datetime
import io
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._files.cells import DELIMITERS, Row, rows_of, visible
from pmwed_slp._files.text import decoded, is_workbook

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MOST_INFLATED = 1 << 30  # bytes, of a workbook
MOST_CELLS = 50_000_000  # of a sheet, empty ones included
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_XML_1904 = re.compile(rb"""date1904=["'](1|true)|null-date [^>]*["']1904-""")
_XLS_1904 = b"\x22\0\2\0\1\0"  # the record DATEMODE, of two bytes, set to 1
_SAMPLE_SIZE = 1 << 18  # characters, by which the delimiter is judged


def tables_in(data: bytes, file: str) -> list[list[list[str]]]:
    """Return the table of a text, or those of a workbook's sheets, without any that is empty.

    A table is its rows that are not empty, trimmed and of one width. Dates read like 2022-10-31.
    """
    if is_workbook(data):
        sheets = [rows for _, rows in workbook_sheets(data, file)]
    else:
        text = decoded(data)
        sheets = [rows_of(text, _steadiest_delimiter(text), file)]
    for rows in sheets:
        width = max((len(row.cells) for row in rows), default=0)
        for row in rows:
            row.cells.extend([""] * (width - len(row.cells)))
    return [[row.cells for row in rows] for rows in sheets if rows]


def first_year_of(data: bytes) -> int:
    """Return the year from which a workbook counts its days: 1904 if it says so, or else 1900."""
    import zipfile

    if not data.startswith(b"PK"):
        return 1904 if is_workbook(data) and _XLS_1904 in data else 1900
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        settings = {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist())
        return 1904 if any(_XML_1904.search(archive.read(it)) for it in settings) else 1900


def sampled_rows(text: str) -> Iterator[tuple[str, list[Row]]]:
    """Yield each delimiter that the text has, with the first rows as it would part them."""
    sample = text if len(text) <= _SAMPLE_SIZE else text[: text.rfind("\n", 0, _SAMPLE_SIZE)]
    for mark in DELIMITERS:
        if mark in sample:
            try:
                yield mark, rows_of(sample, mark, "")
            except DataError:  # an open quote; reading all of the text tells whether it is closed
                yield mark, rows_of(sample.replace('"', ""), mark, "")


def _steadiest_delimiter(text: str) -> str:
    """Choose the delimiter that gives the most rows one width, above 1."""
    best, most = "\t", 0
    for mark, rows in sampled_rows(text):
        widths = [len(row.cells) for row in rows]
        count = max((widths.count(width) for width in set(widths) - {1}), default=0)
        if count > most and 2 * count >= len(rows):
            best, most = mark, count
    return best


def workbook_sheets(data: bytes, file: str) -> list[tuple[str, list[Row]]]:
    """Return every sheet's name and rows, hidden sheets included."""
    from python_calamine import CalamineWorkbook

    try:
        _check_size(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [(name, list(_rows(book.get_sheet_by_name(name)))) for name in book.sheet_names]
    except (LimitError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise DataError(
            f"{file} is a zip archive or an office document, but cannot be read as a workbook "
            f"({error}); unpack it, or save it as CSV"
        ) from None


def _rows(sheet: "CalamineSheet") -> Iterator[Row]:
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]  # the library leaves out empty columns on the left
    for line, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") < len(values) and any(cells := list(map(_as_text, values))):
            yield Row(line, margin + cells)


def _check_size(data: bytes, file: str) -> None:
    import zipfile

    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_INFLATED:
                raise LimitError(
                    f"{file} holds more than the {MOST_INFLATED:,} bytes that a workbook may "
                    "inflate to; save it as CSV"
                )
            for name in archive.namelist():
                if "worksheets/" in name and name.endswith(".xml"):
                    _check_extent(archive.read(name), file)


def _check_extent(sheet: bytes, file: str) -> None:
    """Refuse a huge sheet: calamine allocates every cell up to the last, and aborts on failure."""
    letters, row = b"", 0
    for cell in _FILLED_CELL.finditer(sheet):
        row = max(row, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
    columns = sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(letters[::-1]))
    if row * columns > MOST_CELLS:
        raise LimitError(
            f"{file} has a sheet that reaches column {letters.decode()} and row {row:,}, which is "
            f"more than {MOST_CELLS:,} cells; delete any stray cell far out, or save it as CSV"
        )


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return visible(str(value)).replace("_x000D_", "").strip()
