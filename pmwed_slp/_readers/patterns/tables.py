"""A table's rows, from delimited text or a workbook."""

import datetime
import io
from collections.abc import Iterator

from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._files.cells import DELIMITERS, Row, rows_of, visible
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._files.text import decoded, is_workbook, read_text

MOST_INFLATED = 1 << 30  # bytes, of a workbook
_SAMPLE_SIZE = 1 << 18  # characters, by which the delimiter is judged


def read_table(path: Pathlike) -> list[list[str]]:
    """Return the rows that are not empty, trimmed and of one width.

    Of a workbook, they are those of the first sheet that has any. Its dates read like 2022-10-31.
    """
    data, file = read_text(path, workbooks=True), shown_name(path)
    if is_workbook(data):
        rows = next((rows for _, rows in workbook_sheets(data, file) if rows), [])
    else:
        text = decoded(data)
        rows = rows_of(text, _steadiest_delimiter(text), file)
    width = max((len(row.cells) for row in rows), default=0)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return [row.cells for row in rows]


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
        sheets = [
            (name, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        ]
    except (LimitError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise DataError(
            f"{file} is a zip archive or an office document, but cannot be read as a workbook "
            f"({error}); unpack it, or save it as CSV"
        ) from None
    numbered = [
        (name, [Row(line, list(map(_as_text, cells))) for line, cells in enumerate(rows, 1)])
        for name, rows in sheets
    ]
    return [(name, [row for row in rows if any(row.cells)]) for name, rows in numbered]


def _check_size(data: bytes, file: str) -> None:
    import zipfile

    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_INFLATED:
                raise LimitError(
                    f"{file} holds more than the {MOST_INFLATED:,} bytes that a workbook may "
                    "inflate to; save it as CSV"
                )


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return visible(str(value)).replace("_x000D_", "").strip()
