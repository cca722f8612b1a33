"""GFA 1.0 to 1.2: each path and each walk is a record, spelled from the graph's segments.

Lines may come in any order, so the segments are held in memory and the paths in a temporary file. A
path is then spelled a batch of steps at a time. A graph without any gives its segments as records.
"""

import io
import itertools
import re
import string
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn

from pmwed_slp._errors import DataError
from pmwed_slp._files.spool import Span, Spool
from pmwed_slp._files.streams import CHUNK_SIZE, ChunkFile, Chunks
from pmwed_slp._files.text import decoded
from pmwed_slp._readers.sequences.chunks import Record
from pmwed_slp._readers.sequences.lines import LONGEST_WHOLE_LINE, line_frames
from pmwed_slp._readers.sequences.segments import BadGraph, Segments, Spelled

_LETTERS = string.ascii_letters.encode() + b"=.-"
_FIELDS = {b"S": 3, b"L": 5, b"J": 5, b"P": 3, b"W": 7}  # the fewest that each kind of line needs
_OTHER_LINE = re.compile(rb"[A-PR-XZa-z](\t|\s*$)|#|\s*$")  # Q and Y would be compressed walks
_PATH_STEP = re.compile(rb"([,;]?)(.+?[+-])(?=[,;]|\Z)|(?s:(.+))")
_LAST_STEP = {  # all up to where a step begins
    b"P": re.compile(rb"(?s).*[+-](?=[,;])"),
    b"W": re.compile(rb"(?s).+(?=[<>])"),
    b",": re.compile(rb"(?s).+(?=,)"),
}


class _Route(NamedTuple):
    """A P or W line."""

    line: int
    kind: bytes
    header: bytes
    steps: Span
    overlaps: Span
    length: int | None  # as stated


class GfaReader:
    def __init__(self, name: str, remark: Callable[[str, int], None], chunk_size: int) -> None:
        self._part_size = min(chunk_size, LONGEST_WHOLE_LINE)  # of a line, in bytes
        self._name, self._remark, self._line = name, remark, 0
        self._segments, self._spool = Segments(), Spool()
        self._routes: list[_Route] = []
        self._wrong_lengths = 0

    def records(self, chunks: Chunks) -> Iterator[Record]:
        self._parse(io.BufferedReader(ChunkFile(line_frames(chunks, self._name))))
        segments = self._segments
        if not self._routes:
            yield from (Record(name, [text]) for name, text in segments.letters.items() if text)
            self._remark("segments", sum(map(bool, segments.letters.values())))
            self._remark("no letters", sum(not text for text in segments.letters.values()))
            return
        for route in self._routes:
            yield Record(route.header, self._letters(route))
        self._remark("off the paths", segments.unused())
        self._remark("unstated overlaps", segments.unstated_overlaps)
        self._remark("jumps", segments.jumps_taken)
        self._remark("walk lengths", self._wrong_lengths)

    def _parse(self, file: io.BufferedReader) -> None:
        file.readline()  # a line break opens the first line too
        comments = 0
        while line := file.readline(self._part_size):
            self._line += 1
            rest = _rest_of_line(line, file, self._part_size)
            if (line := line.lstrip(b" \t"))[1:2] == b" " and b"\t" not in line.rstrip():
                line = re.sub(b" +", b"\t", line)
            kind = line[:1] if line[1:2] == b"\t" else b""
            if kind in (b"P", b"W"):
                self._add_route(kind, itertools.chain([line], rest))
            elif kind in _FIELDS:
                self._add_to_graph(b"".join([line, *rest]).rstrip().split(b"\t", 6))
            elif kind in (b"Q", b"Y") or line.startswith(b">"):
                self._fail("this is no line of GFA 1; mend or remove it")
            else:
                comments += not _OTHER_LINE.match(line)
                for _ in rest:
                    pass
        self._remark("comments", comments)

    def _add_to_graph(self, fields: list[bytes]) -> None:
        self._require(fields[0], len(fields))
        try:
            if fields[0] != b"S":
                self._segments.join(fields[0], *fields[1:5], *(fields[5:6] or [b"*"]))
            elif fields[2] == b"*" or not (strays := fields[2].translate(None, _LETTERS)):
                self._segments.add(fields[1], fields[2].strip(b"*"))
            else:
                self._fail(f"{decoded(strays[:1])!r} cannot be a letter of a segment; mend it")
        except BadGraph as fault:
            self._fail(str(fault))

    def _add_route(self, kind: bytes, parts: Chunks) -> None:
        bounds = [self._spool.size]
        for part in parts:
            start = self._spool.add(iter([part.rstrip(b" \n") if b"\n" in part else part])).start
            bounds += (start + tab.end() for tab in re.finditer(b"\t", part))
        bounds.append(self._spool.size + 1)
        fields = [Span(start, end - 1) for start, end in itertools.pairwise(bounds)]
        self._require(kind, len(fields))
        header, *others = (
            b"".join(self._spool.chunks(field)) for field in fields[1 : _FIELDS[kind] - 1]
        )
        overlaps, length = fields[3] if kind == b"P" and len(fields) > 3 else Span(0, 0), None
        if kind == b"W":
            haplotype, sequence, first, end = others
            header = b"#".join([header, haplotype, sequence])
            if re.fullmatch(rb"\d{1,18} \d{1,18}", first + b" " + end):
                length = int(end) - int(first)
                header += b":%b-%b" % (first, end) if int(first) else b""
        steps = fields[_FIELDS[kind] - 1]
        self._routes.append(_Route(self._line, kind, header, steps, overlaps, length))

    def _letters(self, route: _Route) -> Chunks:
        self._line, length = route.line, 0
        try:
            for spelled in self._walk(route) if route.kind == b"W" else self._path(route):
                length += (size := sum(map(len, spelled)))
                yield from [b"".join(spelled)] if size <= 16 * CHUNK_SIZE else spelled
        except BadGraph as fault:
            self._fail(str(fault))
        self._wrong_lengths += route.length not in (None, length)

    def _walk(self, route: _Route) -> Iterator[Spelled]:
        """By the specification, a walk's segments do not overlap."""
        for batch in self._batches(route.steps, b"W"):
            steps = batch.replace(b">", b"\t>").replace(b"<", b"\t<").removeprefix(b"\t")
            yield self._segments.of_walk(steps.split(b"\t")) if batch != b"*" else []

    def _path(self, route: _Route) -> Iterator[Spelled]:
        segments, chunks = self._segments, self._spool.chunks
        batches = self._batches(route.steps, b"P")
        has_jumps = any(b";" in chunk for chunk in chunks(route.steps))
        has_overlaps = any(re.search(rb"[1-9]", chunk) for chunk in chunks(route.overlaps))
        if segments.are_blunt and not has_jumps and not has_overlaps:
            yield from (segments.of_path(batch.strip(b",").split(b",")) for batch in batches)
            return
        # Some programs list one CIGAR per step, its length, where one per join belongs.
        step_count = sum(len(_PATH_STEP.findall(each)) for each in self._batches(route.steps, b"P"))
        overlap_count = sum(1 for _ in self._overlaps(route))
        overlaps = self._overlaps(route) if overlap_count == step_count - 1 else iter(())
        if has_overlaps and overlap_count not in (step_count - 1, step_count):
            raise BadGraph(f"the path has {step_count:,} steps but {overlap_count:,} overlaps")
        previous = None
        for batch in batches:
            for separator, step, other in _PATH_STEP.findall(batch):
                if other != b",":  # a list may end in a comma
                    overlap = b"*" if previous is None else next(overlaps, b"*")
                    step = step or other
                    yield from segments.following(previous, separator == b";", step, overlap)
                    previous = step

    def _overlaps(self, route: _Route) -> Iterator[bytes]:
        for batch in self._batches(route.overlaps, b","):
            yield from filter(None, batch.split(b","))

    def _batches(self, field: Span, kind: bytes) -> Chunks:
        """Yield a long list in parts that end between two items."""
        rest = b""
        for chunk in self._spool.chunks(field, self._part_size):
            rest += chunk
            if whole := _LAST_STEP[kind].match(rest):
                yield whole[0]
                rest = rest[whole.end() :]
        if rest.strip(b","):
            yield rest

    def _require(self, kind: bytes, fields: int) -> None:
        if fields < _FIELDS[kind]:
            self._fail(f"this {kind.decode()} line lacks a field, so it is cut off; mend it")

    def _fail(self, message: str) -> NoReturn:
        raise DataError(f"{self._name}, line {self._line}: {message}")


def _rest_of_line(start: bytes, file: io.BufferedReader, size: int) -> Chunks:
    while not start.endswith(b"\n") and (start := file.readline(size)):
        yield start
