"""The state machine that takes FASTA and FASTQ apart, 64 bytes at a time where it can.

It can stop anywhere and go on with the next chunk, so a line may be of any length. What a byte
means in a sequence line comes from a table of *kinds*. tests/plain_reader.py is its plain twin.
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.vectors import lanes_at_most, load, splat, store, subtract
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._readers.sequences.line_runs import (
    FIELDS,
    Runs,
    note_filler,
    note_header,
    note_letters,
)

LOOKAHEAD = 24  # bytes past `stop` that must be the file's; more than a position number has
SLACK = 64  # bytes that a vector may touch past the end of any buffer

# Kinds of bytes. A COMMENT is a letter unless it opens a line; a BEYOND_ASCII may be the first
# byte of a Unicode space.
LETTER, COMMENT, DIGIT, SPACE, BEYOND_ASCII, BREAK, STRAY = range(7)
# Sections of a file, parts of a line, and faults.
BETWEEN_RECORDS, SEQUENCE, QUALITIES = range(3)
_LINE_START, _IN_HEADER, _IN_LETTERS, _IN_QUALITIES, _IGNORED = range(5)
NO_FAULT, NO_HEADER, NO_PLUS_LINE, STRAY_BYTE, BAD_QUALITY, LONG_QUALITIES = range(6)

FASTA_MARK, FASTQ_MARK = b">@"
_PLUS, _CR, _LF = b"+\r\n"

STATE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("mark", "section", "part", "fault"),
            *("line", "line_letters", "in_word"),
            *("header_line", "length", "lines", "width", "qualities"),  # of the open record
            *("letters_out", "headers_out", "records_out"),  # how much of `Scanned` is filled
            *("comments", "numbers"),  # dropped so far
            *FIELDS,
        )
    ]
)


class Scanned(NamedTuple):
    letters: Bytes
    headers: Bytes  # each ends in a newline
    ends: Ints
    widths: Ints  # a record's longest line, or 0 if it has only one
    run_counts: Ints  # these two only if the state `notes_lines`
    runs: Runs


@kernel
def scan(data: Bytes, at: int, stop: int, kinds: Bytes, states: Rows, out: Scanned) -> int:
    """Read data[at:stop], or up to a fault, and return the position reached."""
    state = states[0]
    while at < stop and state.fault == NO_FAULT:
        start, part, letters_before = at, state.part, state.letters_out
        if kinds[data[at]] == BREAK:
            _end_line(state, out)
            at += 2 if data[at] == _CR and data[at + 1] == _LF else 1
        elif state.part == _IN_LETTERS:
            at = _take_letters(data, at, stop, kinds, state, out.letters)
        elif state.part == _LINE_START:
            at = _start_line(data, at, kinds, state, out)
        elif state.part == _IN_QUALITIES:
            count = _span(data, at, stop, 33, 126)
            state.qualities += count
            if count == 0 and data[at] > 32:
                state.fault = BAD_QUALITY
            else:
                at += max(count, 1)
        else:
            count = max(_span(data, at, stop, _CR + 1, 255), 1)
            if state.part == _IN_HEADER:
                store(out.headers, state.headers_out, load(data, at))
                state.headers_out += count
            at += count
        if state.notes_lines:
            if state.letters_out > letters_before:
                note_letters(at - start, state, out.runs)
            elif state.part != _IN_HEADER:
                note_filler(data, start, at, state, out.runs)
            elif part != _IN_HEADER:
                out.run_counts[max(state.records_out - 1, 0)] = note_header(state, out.runs)
            state.bytes_left -= at - start
    return at


@inline_step
def _span(data: Bytes, at: int, stop: int, lowest: int, highest: int) -> int:
    """Count the bytes from `at` on that lie in a range, up to one vector of them."""
    shifted = subtract(load(data, at), splat(np.uint8(lowest)))
    inside = lanes_at_most(shifted, splat(np.uint8(highest - lowest)))
    return min(trailing_zeros(~inside), stop - at)


@inline_step
def _take_letters(data: Bytes, at: int, stop: int, kinds: Bytes, state: Any, letters: Bytes) -> int:
    first, filled = at, state.letters_out
    count = 64
    while count == 64:
        count = _span(data, at, stop, 65, 122)  # from A to z
        store(letters, filled, load(data, at))
        at, filled = at + count, filled + count
    if at == first:
        space = _space_size(data, at, kinds)
        if space:
            state.in_word = 0
            return at + space
        if kinds[data[at]] == DIGIT and not state.in_word:
            end = at
            while end < at + LOOKAHEAD - 4 and kinds[data[end]] == DIGIT:
                end += 1
            if kinds[data[end]] == BREAK or _space_size(data, end, kinds):
                state.numbers += 1
                return end
        if kinds[data[at]] > DIGIT:
            state.fault = STRAY_BYTE
            return at
        at, filled = at + 1, filled + 1  # it has been stored with its vector
    state.line_letters += at - first
    state.letters_out, state.in_word = filled, 1
    return at


@inline_step
def _space_size(data: Bytes, at: int, kinds: Bytes) -> int:
    """Return the bytes in a space, be it no-break, zero-width or a byte-order mark; else 0."""
    if kinds[data[at]] != BEYOND_ASCII:
        return 1 if kinds[data[at]] == SPACE else 0
    code = data[at] << 16 | data[at + 1] << 8 | data[at + 2]
    if code == 0xEFBBBF or 0xE28080 <= code <= 0xE2808B or code == 0xE280AF:
        return 3
    return 2 if code >> 8 == 0xC2A0 else 1 if code >> 16 == 0xA0 else 0


@inline_step
def _start_line(data: Bytes, at: int, kinds: Bytes, state: Any, out: Scanned) -> int:
    byte, space, is_fastq = data[at], _space_size(data, at, kinds), state.mark == FASTQ_MARK
    if state.section == QUALITIES:
        state.part = _IN_QUALITIES
    elif space:
        return at + space
    elif byte == state.mark:
        if state.section == SEQUENCE:
            if is_fastq:
                state.fault = NO_PLUS_LINE
                return at
            _close_record(state, out)
        state.section, state.part, state.header_line = SEQUENCE, _IN_HEADER, state.line
        return at + 1
    elif kinds[byte] == COMMENT and (state.section == BETWEEN_RECORDS or not is_fastq):
        state.part = _IGNORED
        state.comments += 1
    elif state.section == BETWEEN_RECORDS:
        state.fault = NO_HEADER
    elif is_fastq and byte == _PLUS:
        state.section, state.part = QUALITIES, _IGNORED
    else:
        state.part = _IN_LETTERS
    return at


@inline_step
def _end_line(state: Any, out: Scanned) -> None:
    if state.line_letters:
        state.length += state.line_letters
        state.lines += 1
        state.width = max(state.width, state.line_letters)
    elif state.part == _IN_HEADER:
        out.headers[state.headers_out] = _LF
        state.headers_out += 1
    elif state.section == QUALITIES and state.qualities >= state.length:
        if state.qualities > state.length:
            state.fault = LONG_QUALITIES
            return
        _close_record(state, out)
    state.line += 1
    state.part, state.line_letters, state.in_word = _LINE_START, 0, 0


@inline_step
def _close_record(state: Any, out: Scanned) -> None:
    out.ends[state.records_out] = state.letters_out
    out.widths[state.records_out] = state.width if state.lines > 1 else 0
    state.records_out += 1
    state.section = BETWEEN_RECORDS
    state.length = state.lines = state.width = state.qualities = 0
