"""Alignments drawn for people, in three lines.

Everything that a drawing can show is a *glyph* in one table: each byte in each paint, and the
labels. So the kernel only copies glyphs, and knows nothing of colours. It gives each byte a
column, so an alignment with bytes beyond ASCII is drawn from `character_cells` instead.
"""

import functools
from collections.abc import Iterable, Iterator

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Bytes, Ints, Strings, letters_of
from pmwed_slp._jit.decorators import kernel, step
from pmwed_slp._jit.words import copy
from pmwed_slp._output import Write
from pmwed_slp._output.character_cells import Cell, cells_of, glyph_of
from pmwed_slp._output.escaping import SCREEN
from pmwed_slp._output.lines import STRANDS
from pmwed_slp._output.results import Results
from pmwed_slp._output.rows import Field, Millionths, Pick, write_rows
from pmwed_slp._search.listing.batch import Batch

_WIDTH = 60
_LONGEST_NAME = 40
_BOLD, _RED, _CYAN, _RESET = "\x1b[1m", "\x1b[1;31m", "\x1b[1;36m", "\x1b[0m"
_LABELS = ("  pattern  ", "\n           ", "\n  text     ", "\n\n")
_AS_EQUAL, _AS_SUBSTITUTED, _AS_GAP, _FIRST_LABEL = 0, 256, 512, 768  # where their glyphs begin
_ZERO, _NINE, _EQUAL, _SUBSTITUTION, _EXTRA_PATTERN, _EXTRA_TEXT, _OVERHANG = b"09=XIDS"
_BAR, _CROSS, _SPACE, _DASH = b"|x -"
_LONGEST_GLYPH = 14


def write_pretty(
    write: Write, results: Results, colour: bool, columns_at_once: int = 1 << 16
) -> None:
    names = SCREEN.table(
        name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."
        for name in (pattern.name for pattern in results.patterns)
    )
    ids = SCREEN.table(results.records.ids)
    bold, reset = (_BOLD.encode(), _RESET.encode()) if colour else (b"", b"")
    for batch in results.batches:
        pattern, matches = letters_of(bytes(results.patterns[batch.pattern])), batch.matches()
        matched = matches.data[: matches.offsets[-1]]
        is_ascii = max(pattern.max(initial=0), matched.max(initial=0)) < 128
        most_columns = len(pattern) + int((batch.end - batch.start).max(initial=0))
        rows = max(1, columns_at_once // most_columns)
        for first in range(0, len(batch.variant), rows):
            part = slice(first, first + rows)
            variants = batch.variant[part].copy()
            if is_ascii:
                drawn = _with_bytes(pattern, batch, variants, colour, most_columns)
            else:
                drawn = _with_characters(pattern.tobytes(), batch, variants, colour)
            fields: list[Field] = [
                bold, names.at(batch.pattern), b" in ", Pick(ids, batch.record[part]), reset,
                b"  [", batch.start[part], b", ", batch.end[part],
                b")  strand ", Pick(STRANDS, batch.minus[part]),
                b"  cost ", Millionths(batch.cost[part]),
                b"  ", Pick(batch.cigars, variants),
                b"\n", Pick(drawn, np.arange(len(variants))),
            ]  # fmt: skip
            write_rows(write, fields)


def _with_bytes(
    pattern: Bytes, batch: Batch, variants: Ints, colour: bool, columns: int
) -> Strings:
    row_size = (3 * columns + 4 * (columns // _WIDTH + 1)) * _LONGEST_GLYPH
    offsets = np.zeros(len(variants) + 1, np.int64)
    drawn = Strings(np.empty(row_size * len(variants), np.uint8), offsets)
    lines = np.empty((3, columns), np.int64)
    _draw(pattern, batch.matches(), batch.cigars, variants, _glyphs(colour), lines, drawn)
    return drawn


def _with_characters(pattern: bytes, batch: Batch, variants: Ints, colour: bool) -> Strings:
    @functools.cache
    def drawing(variant: int) -> bytes:
        cells = cells_of(pattern, batch.matches().at(variant), batch.cigars.at(variant))
        return "".join(_three_lines(some, colour) for some in _wrapped(cells)).encode()

    return Strings.of([drawing(variant) for variant in variants.tolist()])


def _wrapped(cells: Iterable[Cell]) -> Iterator[list[Cell]]:
    line, width = list[Cell](), 0
    for cell in cells:
        if line and width + cell.width > _WIDTH:
            yield line
            line, width = [], 0
        line.append(cell)
        width += cell.width
    yield line


def _three_lines(cells: list[Cell], colour: bool) -> str:
    pattern, marks, match = _LABELS[:3]
    for cell in cells:
        mark, paint = {b"=": ("|", ""), b"X": ("x", _RED)}.get(cell.operation, (" ", _CYAN))
        painted = f"{paint}%s{_RESET}" if colour and paint else "%s"
        pattern += painted % cell.pattern
        marks += mark * cell.width
        match += painted % cell.match
    return pattern + marks + match + _LABELS[3]


@functools.cache
def _glyphs(colour: bool) -> Strings:
    plain = [glyph_of(as_text(bytes([byte]))) for byte in range(256)]
    edited = [paint + it + _RESET if colour else it for paint in (_RED, _CYAN) for it in plain]
    return Strings.of([glyph.encode() for glyph in (*plain, *edited, *_LABELS)])


@kernel
def _draw(
    pattern: Bytes,
    matches: Strings,
    cigars: Strings,
    variants: Ints,
    glyphs: Strings,
    lines: Ints,
    drawn: Strings,
) -> None:
    at = 0
    for row in range(len(variants)):
        columns = _lay_out(pattern, matches, cigars, variants[row], lines)
        for first in range(0, columns, _WIDTH):
            for line in range(3):
                at = _put(glyphs, _FIRST_LABEL + line, drawn.data, at)
                for column in range(first, min(first + _WIDTH, columns)):
                    at = _put(glyphs, lines[line, column], drawn.data, at)
            at = _put(glyphs, _FIRST_LABEL + 3, drawn.data, at)
        drawn.offsets[row + 1] = at


@step
def _lay_out(pattern: Bytes, matches: Strings, cigars: Strings, variant: int, lines: Ints) -> int:
    """Fill the three lines with the numbers of their glyphs, and return their length."""
    column, count, in_pattern, in_match = 0, 0, 0, matches.offsets[variant]
    for at in range(cigars.offsets[variant], cigars.offsets[variant + 1]):
        letter = cigars.data[at]
        if _ZERO <= letter <= _NINE:
            count = 10 * count + letter - _ZERO
            continue
        paint, mark = _AS_GAP, _SPACE
        if letter == _EQUAL:
            paint, mark = _AS_EQUAL, _BAR
        elif letter == _SUBSTITUTION:
            paint, mark = _AS_SUBSTITUTED, _CROSS
        in_text = letter != _EXTRA_PATTERN and letter != _OVERHANG
        nothing = _SPACE if letter == _OVERHANG else _DASH
        for _ in range(count):
            lines[0, column] = paint + (_DASH if letter == _EXTRA_TEXT else pattern[in_pattern])
            lines[1, column] = mark
            lines[2, column] = paint + (matches.data[in_match] if in_text else nothing)
            in_pattern += letter != _EXTRA_TEXT
            in_match += in_text
            column += 1
        count = 0
    return column


@step
def _put(glyphs: Strings, glyph: int, out: Bytes, at: int) -> int:
    start = glyphs.offsets[glyph]
    size = glyphs.offsets[glyph + 1] - start
    copy(out, at, glyphs.data, start, size)
    return at + size
