"""Alignments drawn for people. Each variant is drawn once; the row kernel adds the headings."""

import re

from pmwed_slp._arrays import Strings
from pmwed_slp._output import Write
from pmwed_slp._output.cigars import stretches
from pmwed_slp._output.escaping import SCREEN
from pmwed_slp._output.lines import STRANDS
from pmwed_slp._output.results import Results
from pmwed_slp._output.rows import Field, Millionths, Pick, write_rows

_WIDTH = 60
_LONGEST_NAME = 40
_MARKS = {b"=": b"|", b"X": b"x", b"I": b" ", b"D": b" "}
_BOLD, _RESET = "\x1b[1m", "\x1b[0m"
_COLOURS = {"x": "\x1b[1;31m", " ": "\x1b[1;36m"}
_MARK_RUN = re.compile(r"\|+|x+| +")
# One column per byte, whatever the byte.
_GLYPHS = dict.fromkeys([*range(32), *range(127, 256)], "·") | {ord("\n"): "↵", ord("\t"): "→"}


def write_pretty(write: Write, results: Results, colour: bool) -> None:
    names = SCREEN.table(
        name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."
        for name, _ in results.patterns
    )
    ids = SCREEN.table(results.records.ids)
    bold, reset = (_BOLD.encode(), _RESET.encode()) if colour else (b"", b"")
    for batch in results.batches:
        pattern, matches = results.letters(batch.pattern), batch.matches()
        drawings = [
            _draw(pattern, matches.at(variant), batch.cigars.at(variant), colour)
            for variant in range(len(matches.offsets) - 1)
        ]
        fields: list[Field] = [
            bold, names.at(batch.pattern), b" in ", Pick(ids, batch.record), reset,
            b"  [", batch.start, b", ", batch.end,
            b")  strand ", Pick(STRANDS, batch.minus),
            b"  cost ", Millionths(batch.cost),
            b"  ", Pick(batch.cigars, batch.variant),
            b"\n", Pick(Strings.of(drawings), batch.variant),
        ]  # fmt: skip
        write_rows(write, fields)


def _draw(pattern: bytes, match: bytes, cigar: bytes, colour: bool) -> bytes:
    parts = [
        (
            b"-" * count if operation == b"D" else pattern[in_pattern : in_pattern + count],
            _MARKS[operation] * count,
            b"-" * count if operation == b"I" else match[in_match : in_match + count],
        )
        for operation, count, in_pattern, in_match in stretches(cigar)
    ]
    lines = [
        b"".join(line).decode("latin-1").translate(_GLYPHS) for line in zip(*parts, strict=True)
    ]
    blocks = []
    for at in range(0, len(lines[0]), _WIDTH):
        top, marks, bottom = (line[at : at + _WIDTH] for line in lines)
        if colour:
            top, bottom = _painted(top, marks), _painted(bottom, marks)
        blocks.append(f"  pattern  {top}\n           {marks}\n  text     {bottom}\n\n")
    return "".join(blocks).encode()


def _painted(letters: str, marks: str) -> str:
    parts = []
    for run in _MARK_RUN.finditer(marks):
        part, paint = letters[run.start() : run.end()], _COLOURS.get(run[0][0])
        parts.append(f"{paint}{part}{_RESET}" if paint else part)
    return "".join(parts)
