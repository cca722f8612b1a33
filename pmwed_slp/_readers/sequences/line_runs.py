"""The scanner's notes on how FASTA is laid out, as the runs that `_records/lines.py` describes.

The scanner hands over each stretch of letters, and each byte that is neither letter nor header. A
run is ended by the first letter after its filler. A record that proves regular is forgotten.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmwed_slp._arrays import Bytes, Rows, row_type
from pmwed_slp._jit.decorators import inline_step, step

RUN = row_type("width lines filler_size")
# The scanner's state has these fields too.
FIELDS = (
    *("notes_lines", "bytes_left"),  # the latter counts the file's own bytes, once they are known
    *("headers_seen", "lead_size"),
    *("runs_out", "fillers_out"),  # how much of `Runs` is filled
    *("first_run", "first_filler"),  # of the open record
    *("run_letters", "filler_start"),  # of the open run
)
_LF = ord("\n")


class Runs(NamedTuple):
    """Those of a whole file. The fillers begin with the text before its first header."""

    runs: Rows  # RUN
    fillers: Bytes

    @classmethod
    def empty(cls) -> "Runs":
        return cls(np.empty(0, RUN), np.empty(0, np.uint8))

    def with_room(self, state: Any, room: int) -> "Runs":
        """Make room for so many more bytes of the file. Untouched memory is free."""
        return Runs(
            _grown(self.runs, state["runs_out"], room),
            _grown(self.fillers, state["fillers_out"], room),
        )


def _grown(buffer: NDArray[Any], used: int, room: int) -> NDArray[Any]:
    if used + room <= len(buffer):
        return buffer
    grown = np.empty(2 * used + room, buffer.dtype)
    grown[:used] = buffer[:used]
    return grown


@inline_step
def note_letters(count: int, state: Any, out: Runs) -> None:
    if state.fillers_out > state.filler_start:
        if _repeats_last_run(state, out):
            out.runs[state.runs_out - 1].lines += 1
            state.fillers_out, state.run_letters = state.filler_start, 0
        else:
            _add_run(state, out)
    state.run_letters += count


@inline_step
def note_filler(data: Bytes, start: int, end: int, state: Any, out: Runs) -> None:
    for at in range(start, min(end, start + state.bytes_left)):
        out.fillers[state.fillers_out] = data[at]
        state.fillers_out += 1


@step
def note_header(state: Any, out: Runs) -> int:
    """Close the record before this header, if there is one, and return the number of its runs."""
    if state.headers_seen:
        _add_run(state, out)
        _close_record(state, out)
    else:
        state.lead_size = state.fillers_out
    count = state.runs_out - state.first_run
    state.first_run = state.runs_out
    state.first_filler = state.filler_start = state.fillers_out
    state.headers_seen += 1
    return count


@inline_step
def _repeats_last_run(state: Any, out: Runs) -> bool:
    if state.runs_out == state.first_run:
        return False
    last, size = out.runs[state.runs_out - 1], state.fillers_out - state.filler_start
    if last.width != state.run_letters or last.filler_size != size:
        return False
    for at in range(state.filler_start, state.fillers_out):
        if out.fillers[at] != out.fillers[at - size]:
            return False
    return True


@inline_step
def _add_run(state: Any, out: Runs) -> None:
    run = out.runs[state.runs_out]
    run.width, run.lines = state.run_letters, 1
    run.filler_size = state.fillers_out - state.filler_start
    state.runs_out += 1
    state.filler_start, state.run_letters = state.fillers_out, 0


@inline_step
def _close_record(state: Any, out: Runs) -> None:
    count, last = state.runs_out - state.first_run, out.runs[state.runs_out - 1]
    ends_wrapped = count > 2 and last.width <= out.runs[state.runs_out - 2].width
    if ends_wrapped:
        out.runs[state.runs_out - 2].lines = 0
    last.width = 0
    if count > 3 or (count == 3 and not ends_wrapped):
        return
    for number in range(count):
        if out.runs[state.first_run + number].filler_size != 1:
            return
        if out.fillers[state.first_filler + number] != _LF:
            return
    state.runs_out, state.fillers_out = state.first_run, state.first_filler
