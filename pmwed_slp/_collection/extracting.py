"""Records and regions, written out as they were given, a bounded stretch at a time."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import DataError, Error, UsageError
from pmwed_slp._files.streams import shown_name
from pmwed_slp._files.text import decoded, lines_of, read_text
from pmwed_slp._records import Records
from pmwed_slp._records.layout import FASTA, RAW
from pmwed_slp._records.naming import header_of

_POSITION = r"([0-9][0-9,]{0,40})?"
_RANGE = re.compile(rf"{_POSITION}(?:-{_POSITION})?")
_BED_ROW = re.compile(r"([^\t]+?)[ \t]+([0-9]{1,19})[ \t]+([0-9]{1,19})(?:\s.*)?")
_NO_REGION = re.compile(r"#|(track|browser)\s|$")


class Region(NamedTuple):
    record: int
    start: int  # 0-based and half-open
    end: int
    header: bytes | None  # None for the record's own


def extract(
    collection: Collection,
    regions: Sequence[str] = (),
    region_file: str | None = None,
    chunk_size: int = 1 << 20,
) -> Iterator[bytes]:
    """Return the text of the regions, or of everything. A wrong region is refused at once.

    At most `chunk_size` letters are expanded at a time.
    """
    records = collection.records
    chosen: Iterable[Region]
    if regions or region_file is not None:
        listed = [] if region_file is None else read_regions(region_file, records)
        chosen = listed + [parse_region(text, records) for text in regions]
        forms = records.forms[[region.record for region in chosen]]
    else:
        chosen = (Region(at, 0, int(length), None) for at, length in enumerate(records.lengths))
        forms = records.forms
    # Next to FASTA, raw bytes would pass for a part of the record before them.
    is_raw = (forms != FASTA if collection.alphabet.is_text else forms == RAW).all()
    texts = (_chunks(collection, region, bool(is_raw), chunk_size) for region in chosen)
    return _joined(itertools.chain.from_iterable(texts), chunk_size // 16)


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


def read_regions(path: str, records: Records) -> list[Region]:
    """Read one region a line, or BED. A list without any must not pass for "everything"."""
    regions = []
    for number, line in enumerate(lines_of(decoded(read_text(path))), 1):
        text = line.strip().strip("\ufeff\x1a")
        try:
            if (row := _BED_ROW.fullmatch(text)) and row[1] in records and text not in records:
                regions.append(_bed_region(row[1], int(row[2]), int(row[3]), records))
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


def _unbraced(name: str, records: Records) -> str:
    """samtools lets braces say where an id ends."""
    return name[1:-1] if name not in records and name[:1] + name[-1:] == "{}" else name


def _chunks(collection: Collection, region: Region, is_raw: bool, size: int) -> Iterator[bytes]:
    record, start, end, header = region
    layout = collection.records.layout(record)
    if not is_raw:
        yield b">%b\n" % (collection.records.header(record) if header is None else header)
    chunk = b"\n"
    for at in range(start, end, size):
        letters = layout.respell(collection.letters(record, at, min(at + size, end)), at)
        yield (chunk := _wrapped(letters, at - start, layout.width))
    if not is_raw and not chunk.endswith(b"\n"):
        yield b"\n"


def _wrapped(letters: Bytes, written: int, width: int) -> bytes:
    """Put a line break after each full line, given how many letters went before."""
    first_line = width - written % width if width else len(letters) + 1
    if first_line > len(letters):
        return letters.tobytes()
    count = (len(letters) - first_line) // width
    rest = first_line + count * width
    lines = np.full((count, width + 1 if count else 1), ord("\n"), np.uint8)
    if count:
        lines[:, :width] = letters[first_line:rest].reshape(count, width)
    return b"".join(
        [letters[:first_line].tobytes(), b"\n", lines.tobytes(), letters[rest:].tobytes()]
    )


def _joined(chunks: Iterable[bytes], least: int) -> Iterator[bytes]:
    """Join small chunks, so that short records do not cost a write each."""
    held: list[bytes] = []
    size = 0
    for chunk in chunks:
        held.append(chunk)
        size += len(chunk)
        if size >= least:
            yield b"".join(held)
            held, size = [], 0
    if size:
        yield b"".join(held)
