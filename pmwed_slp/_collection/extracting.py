"""Records and regions, written out as they were given, a bounded stretch at a time."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Rows
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.spelling import BARE, CHUNK_LETTERS, STRETCH, WRAPPED, Speller
from pmwed_slp._errors import DataError, Error, UsageError
from pmwed_slp._files.streams import shown_name
from pmwed_slp._files.text import decoded, lines_of, read_text
from pmwed_slp._grammar.text import check_expandable
from pmwed_slp._records import Records
from pmwed_slp._records.layout import FASTA, RAW
from pmwed_slp._records.naming import header_of

_POSITION = r"([0-9][0-9,]{0,40})?"
_RANGE = re.compile(rf"{_POSITION}(?:-{_POSITION})?")
_BED_ROW = re.compile(r"([^\t]+?)[ \t]+([0-9]{1,19})[ \t]+([0-9]{1,19})(?:\s(.*))?")
_NO_REGION = re.compile(r"#|(track|browser)\s|$")


class Region(NamedTuple):
    record: int
    start: int  # 0-based and half-open
    end: int
    header: bytes | None  # None for the record's own
    minus: bool = False


def extract(
    collection: Collection,
    regions: Sequence[str] = (),
    region_file: str | None = None,
    chunk_size: int = CHUNK_LETTERS,
    stranded: bool = False,
    threads: int = 1,
) -> Iterator[memoryview]:
    """Return the text of the regions, or of everything. A wrong region is refused at once.

    At most `chunk_size` letters are expanded at a time.
    """
    records = collection.records
    if stranded:
        _check_strands(collection, region_file)
    if not regions and region_file is None:
        speller = Speller(collection)
        style = BARE if are_bare(collection, slice(None)) else WRAPPED
        return speller.chunks(speller.whole(range(len(records)), style), threads, chunk_size)
    chosen = [] if region_file is None else read_regions(region_file, records, stranded)
    chosen += [parse_region(text, records) for text in regions]
    style = BARE if are_bare(collection, [region.record for region in chosen]) else WRAPPED
    speller, stretches = _stretches(collection, chosen, style)
    return speller.chunks(stretches, threads, chunk_size)


def letters_by_header(collection: Collection, region_file: str, stranded: bool) -> dict[str, bytes]:
    """Return each region's letters under the header that `extract` would give it."""
    if stranded:
        _check_strands(collection, region_file)
    regions = read_regions(region_file, collection.records, stranded)
    check_expandable(sum(region.end - region.start for region in regions))
    speller, stretches = _stretches(collection, regions, BARE)
    text, letters, at = b"".join(speller.chunks(stretches)), {}, 0
    for record, start, end, header, _ in regions:
        name = collection.records.ids[record] if header is None else decoded(header)
        letters[name], at = text[at : at + end - start], at + end - start
    return letters


def are_bare(collection: Collection, records: list[int] | slice) -> bool:
    """Next to FASTA, raw bytes would pass for a part of the record before them."""
    forms = collection.records.forms[records]
    return bool((forms != FASTA if collection.alphabet.is_text else forms == RAW).all())


def _check_strands(collection: Collection, region_file: str | None) -> None:
    if region_file is None:
        raise UsageError(
            "--stranded takes the strands from the rows of a BED file; give it with -r"
        )
    if not collection.alphabet.is_nucleic:
        raise UsageError(f"{collection.alphabet} has one strand only, so leave out --stranded")


def _stretches(collection: Collection, regions: list[Region], style: int) -> tuple[Speller, Rows]:
    headers, rows = [], []
    for number, (record, start, end, header, minus) in enumerate(regions):
        headers.append(collection.records.header(record) if header is None else header)
        rows.append((record, start, end, minus, number, style, 0, 0))
    return Speller(collection, b"\n".join([*headers, b""])), np.array(rows, STRETCH)


def parse_region(text: str, records: Records) -> Region:
    """Read samtools' `id`, `id:from` or `id:from-to`. An end past the record's is cut back."""
    name, colon, span = text.rpartition(":")
    numbers = _RANGE.fullmatch(span.replace("\N{EN DASH}", "-").replace(" ", ""))
    if text in records or not colon or (text.endswith("}") and not numbers):
        record = records.number(_unbraced(text, records))
        return Region(record, 0, int(records.lengths[record]), None)
    if not numbers and name not in records:
        name = text
    record = records.number(_unbraced(name, records))
    if not numbers:
        raise UsageError(f"cannot read the region {text!r}; write it like {name}:100-200")
    length = int(records.lengths[record])
    first, last = (int(part.replace(",", "")) if part else None for part in numbers.groups())
    if first == 0 or last == 0:
        raise UsageError(f"the region {text!r} has a position 0, but regions count from 1")
    if first and last and last < first:
        raise UsageError(f"the region {text!r} ends before it begins; put the lower position first")
    if first and first > length:
        raise DataError(f"the region {text!r} begins after the record's last letter, {length:,}")
    return Region(record, (first or 1) - 1, min(last or length, length), header_of(text))


def read_regions(path: str, records: Records, stranded: bool = False) -> list[Region]:
    """Read one region a line, or BED. A list without any must not pass for "everything"."""
    regions = []
    for number, line in enumerate(lines_of(decoded(read_text(path))), 1):
        text = line.strip().strip("\ufeff\x1a")
        try:
            if (row := _BED_ROW.fullmatch(text)) and row[1] in records and text not in records:
                region = _bed_region(row[1], int(row[2]), int(row[3]), records)
                regions.append(_on_its_strand(region, row[4] or "") if stranded else region)
            elif _names_record(text, records) or not _NO_REGION.match(text):
                regions.append(parse_region(text, records))
        except Error as error:
            raise DataError(f"{shown_name(path)}, line {number}: {error}") from None
    if not regions:
        raise DataError(f"there is no region in {shown_name(path)}; write one a line")
    return regions


def _names_record(text: str, records: Records) -> bool:
    return bool(text) and (text in records or (text.rpartition(":")[0] or text) in records)


def _bed_region(name: str, start: int, end: int, records: Records) -> Region:
    if start >= end:
        raise DataError(f"the row of {name!r} has no letters; its end must be above its start")
    region = parse_region(f"{{{name}}}:{start + 1}-{end}", records)
    return region._replace(header=header_of(f"{name}:{start + 1}-{end}"))


def _on_its_strand(region: Region, further_cells: str) -> Region:
    """A row without a strand, or with a dot, is taken as it lies. samtools too adds /rc."""
    cells = further_cells.split("\t") if "\t" in further_cells else further_cells.split()
    strand = cells[2].strip() if len(cells) > 2 else "."
    if strand not in ("+", "-", "."):
        raise DataError(f"the sixth column has {strand[:20]!r} for the strand; write +, - or .")
    if strand != "-":
        return region
    return region._replace(header=b"%b/rc" % (region.header or b""), minus=True)


def _unbraced(name: str, records: Records) -> str:
    """samtools lets braces say where an id ends."""
    return name[1:-1] if name not in records and name[:1] + name[-1:] == "{}" else name
