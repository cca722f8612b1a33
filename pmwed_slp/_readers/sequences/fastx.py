"""FASTA and FASTQ as a stream of chunks: the buffers, dialects and messages around the scanner."""

import itertools
from array import array
from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._errors import DataError
from pmwed_slp._files.streams import Chunks
from pmwed_slp._readers.sequences import scanner
from pmwed_slp._readers.sequences.chunks import ParsedChunk
from pmwed_slp._readers.sequences.line_runs import Runs
from pmwed_slp._readers.sequences.scanner import LOOKAHEAD, SLACK, STATE, Scanned, scan
from pmwed_slp._records.lines import Lines


def _kinds(*groups: tuple[int, bytes]) -> Bytes:
    kinds = np.full(256, scanner.LETTER, np.uint8)
    for kind, members in (*groups, (scanner.BREAK, b"\r\n")):
        kinds[list(members)] = kind
    return kinds


_TYPED = (
    (scanner.COMMENT, b"#;!"),
    (scanner.DIGIT, b"0123456789"),
    (scanner.SPACE, b" \t\v\f\x1a"),  # the last ends a DOS file
)
DIALECTS = {
    "sequences": _kinds(
        (scanner.STRAY, bytes(range(32)) + b">@\x7f"),
        (scanner.BEYOND_ASCII, bytes(range(128, 256))),
        *_TYPED,
    ),
    "patterns": _kinds(*_TYPED),  # their letters are checked later, when their names are known
    "verbatim": _kinds(),
}


class FastxReader:
    """Reads one file, of which `first_line - 1` lines have been passed over."""

    def __init__(
        self, name: str, format: str, dialect: str, first_line: int = 1, notes_lines: bool = False
    ) -> None:
        self._name, self._is_fastq = name, format == "fastq"
        self._kinds = DIALECTS[dialect].copy()
        if self._is_fastq:  # whatever has a quality is a letter
            self._kinds[self._kinds == scanner.DIGIT] = scanner.LETTER
        self._states = np.zeros(1, STATE)
        self._state = self._states[0]
        self._state["mark"] = scanner.FASTQ_MARK if self._is_fastq else scanner.FASTA_MARK
        self._state["line"] = first_line
        self._state["notes_lines"], self._state["bytes_left"] = notes_lines, np.iinfo(np.int64).max
        self._headers = np.empty(0, np.uint8)
        self._runs, self._run_counts = Runs.empty(), array("q")

    def layout(self) -> tuple[bytes, Lines]:
        """At the end, return the text before the first header, and the lines of the records."""
        state, lead_size = self._state, self._state["lead_size"]
        runs, fillers = self._runs.runs[: state["runs_out"]], self._runs.fillers
        return fillers[:lead_size].tobytes(), Lines(
            np.array(self._run_counts, np.int64),
            runs["width"].copy(),
            runs["lines"].copy(),
            runs["filler_size"].copy(),
            fillers[lead_size : state["first_filler"]].tobytes(),
        )

    def dropped(self, what: str) -> int:
        """Count the "comments" or the position "numbers" so far."""
        return int(self._state[what])

    def read(self, chunks: Chunks) -> Iterator[ParsedChunk]:
        # In FASTA, only the next header closes a record.
        ending = (b"\n" if self._is_fastq else b"\n>") + b"\n" * LOOKAHEAD
        rest = b""
        for chunk, following in itertools.pairwise(itertools.chain(chunks, [b""])):
            parsed, rest = self._parse(rest, chunk, b"" if following else ending)
            yield parsed
        if self._is_fastq and self._state["section"] != scanner.BETWEEN_RECORDS:
            raise DataError(
                f"{self._name}, line {self._state['header_line']}: the file ends before this "
                "record's qualities do, so it is cut off; fetch or copy it again"
            )

    def _parse(self, rest: bytes, chunk: bytes, ending: bytes) -> tuple[ParsedChunk, bytes]:
        """Return what is read, and the bytes that are left. Only the chunk's edges are copied."""
        state, size = self._state, len(rest) + len(chunk) + len(ending) + SLACK
        if len(self._headers) < size:
            self._headers = np.empty(size + 4 * SLACK, np.uint8)
            self._by_record = np.empty((3, len(self._headers)), np.int64)
        if state["notes_lines"]:
            self._runs = self._runs.with_room(state, size)
        if ending:
            state["bytes_left"] = len(rest) + len(chunk)
        ends, widths, run_counts = self._by_record
        out = Scanned(np.empty(size, np.uint8), self._headers, ends, widths, run_counts, self._runs)
        state["letters_out"] = state["headers_out"] = state["records_out"] = 0
        if len(chunk) > 2 * SLACK:
            reached = self._scan(rest + chunk[: 2 * SLACK], 0, len(rest), out) - len(rest)
            rest, chunk = chunk[self._scan(chunk, reached, len(chunk) - SLACK, out) :], b""
        if chunk or ending:
            rest += chunk + ending
            rest = rest[self._scan(rest + bytes(SLACK), 0, len(rest) - LOOKAHEAD, out) :]
        parsed = ParsedChunk(
            out.letters[: state["letters_out"]],
            out.ends[: state["records_out"]].copy(),
            out.headers[: state["headers_out"]].tobytes(),
            out.widths[: state["records_out"]].copy(),
        )
        if state["notes_lines"]:
            self._run_counts.frombytes(run_counts[: state["records_out"]].tobytes())
        return parsed, rest

    def _scan(self, data: bytes, start: int, stop: int, out: Scanned) -> int:
        reached = scan(np.frombuffer(data, np.uint8), start, stop, self._kinds, self._states, out)
        if self._state["fault"]:
            fault = self._fault(data[reached : reached + 4])
            raise DataError(f"{self._name}, line {self._state['line']}: {fault}")
        return reached

    def _fault(self, there: bytes) -> str:
        state, byte = self._state, there[0]
        record = f"the record from line {state['header_line']}"
        if state["fault"] == scanner.NO_HEADER:
            return (
                f"a record should begin here, with {chr(state['mark'])!r}; "
                "mend or remove this line, or check the format"
            )
        if state["fault"] == scanner.NO_PLUS_LINE:
            return f"{record} has no '+' line and no qualities; mend or remove it"
        if state["fault"] == scanner.LONG_QUALITIES:
            return (
                f"{record} does not have one quality for each of its {state['length']:,} letters; "
                "mend or remove it"
            )
        if byte in b">@":
            return (
                f"{chr(byte)!r} stands in a sequence line; if files were joined here, "
                "give them one by one, or start each record on a new line"
            )
        character = there.decode("utf-8", "replace")[0]
        is_legible = character.isprintable() and character != "\N{REPLACEMENT CHARACTER}"
        shown = repr(character) if is_legible else f"the byte 0x{byte:02X}"
        if state["fault"] == scanner.BAD_QUALITY:
            return f"{shown} is not a quality; mend or remove {record}"
        return f"{shown} cannot be a letter of a sequence; remove it, or use the alphabet bytes"
