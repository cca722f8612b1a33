"""Illumina's sample sheets, of version 1 and 2, and Element's run manifests: adapters and indexes.

[Settings]                        [BCLConvert_Settings]
Adapter,CTGTCTCTTATACACATCT       AdapterRead1,CTGTCTCTTATACACATCT+AGATGTGTATAAGAGACAG
[Data]                            [BCLConvert_Data]
Sample_ID,I7_Index_ID,index       Lane,Sample_ID,Index,Index2
s1,N701,TAAGGCGA                  1,s1,TAAGGCGA,TAGATCGC
"""

import itertools
import re
from collections.abc import Iterator

from pmwed_slp._alphabets import DNA
from pmwed_slp._files.cells import Row, columns_headed
from pmwed_slp._readers.patterns.classifying import is_oligo, looks_like_pattern
from pmwed_slp._readers.patterns.reading import Entry, Reading, SheetOptions
from pmwed_slp._readers.patterns.refusals import check_comment
from pmwed_slp._readers.patterns.sheets import table_entries

_SECTION = re.compile(r"\[[\w ]+\]")
_SAMPLES_SECTION = re.compile(r"(?i)\[([\w ]*data|samples)\]")
_INDEX = re.compile(r"(?i)index[ _]?\d?([ _]?sequence)?")


def is_run_sheet(rows: list[Row]) -> bool:
    return any(_opens_samples(*pair) for pair in itertools.pairwise(rows[:500]))


def run_sheet_entries(reading: Reading, rows: list[Row]) -> Iterator[Entry]:
    starts = [at for at, row in enumerate(rows) if not at or _SECTION.fullmatch(row.cells[0])]
    seen = set()  # a sample has a row for each lane
    for start, end in itertools.pairwise([*starts, len(rows)]):
        section = rows[start:end]
        if len(section) > 1 and _opens_samples(*section[:2]):
            entries = _indexes(reading, section[1], section[2:])
        else:
            entries = _adapters(reading, [] if reading.options.columns else section)
        for entry in entries:
            if (entry.name, entry.letters) not in seen:
                seen.add((entry.name, entry.letters))
                yield entry


def _opens_samples(row: Row, below: Row) -> bool:
    return bool(_SAMPLES_SECTION.fullmatch(row.cells[0]) and _name_column(below))


def _name_column(header: Row) -> int | None:
    """Return its number, counted from 1."""
    found = columns_headed(header.cells, "Sample_ID") or columns_headed(header.cells, "Sample_Name")
    return found[0] + 1 if found else None


def _indexes(reading: Reading, header: Row, body: list[Row]) -> Iterator[Entry]:
    usual = tuple(
        at + 1
        for at, title in enumerate(header.cells)
        if any(row.cell(at) for row in body)
        if _INDEX.fullmatch(title) or any(is_oligo(row.cell(at), DNA) for row in body)
    )
    columns, name, _ = reading.options
    if body and (columns or usual):
        options = SheetOptions(columns or usual, _name_column(header) if name is None else name)
        yield from table_entries(reading, header, body, options)


def _adapters(reading: Reading, settings: list[Row]) -> Iterator[Entry]:
    for row in settings:
        key = row.cells[0]
        is_pattern = looks_like_pattern if "adapter" in key.lower() else is_oligo
        for cell in row.cells[1:]:
            texts = cell.split("+")
            if key.startswith("#") or not all(is_pattern(text, DNA) for text in texts):
                check_comment(reading, row.line, cell)
                continue
            for number, text in enumerate(texts, 1):
                yield reading.entry(row.line, f"{key}_{number}" if texts[1:] else key, text)
        check_comment(reading, row.line, key)
