"""SAM 1.6, with each pattern as a read and each record as a reference.

A pattern's best hit is its primary line. To know which that is, its rows are held back; if they
are too many, a second search for the best hit per record finds it instead.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from pmwed_slp._alphabets import as_bytes, reverse_complement
from pmwed_slp._arrays import Ints, Strings, steps
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._output import Write
from pmwed_slp._output.cigars import CigarReader
from pmwed_slp._output.lines import COST_TAG, NO_QUALITY
from pmwed_slp._output.results import Results
from pmwed_slp._output.rows import Millionths, Pick, separated, write_rows
from pmwed_slp._search.listing.batch import Batch, by_pattern, side_by_side
from pmwed_slp._version import __version__

_ROWS_TOGETHER = 1 << 11
_UNMAPPED, _REVERSE, _SECONDARY = 0x4, 0x10, 0x100
_LONGEST_REFERENCE = 2**31 - 1
_LONGEST_OPERATION = 2**28 - 1  # of a CIGAR
_LONGEST_READ_NAME = 254
_NOT_IN_READ_NAME = re.compile(rb"[^!-?A-~]|^\*$")
_NOT_IN_REFERENCE_NAME = re.compile(rb"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|^[*=]")
_AS_SEQUENCE = re.sub(rb"[^A-Z]", b"N", bytes(range(256)))
_AMBIGUOUS = bytes(letter not in b"ACGT" for letter in range(256))

_Place = tuple[int, ...]  # record, start, end, minus


class _Lines:
    """Writes the lines of consecutive patterns together, where their variants lie in one table."""

    def __init__(
        self,
        write: Write,
        names: list[bytes],
        references: Strings,
        results: Results,
        most_held: int,
    ) -> None:
        self._write, self._names, self._references = write, names, references
        self._results, self._most_held = results, most_held
        self._waiting: list[Batch] = []
        self._rows, self._marks, self._cigars = 0, b"", CigarReader()

    def add(self, pattern: int, batches: Iterator[Batch]) -> None:
        letters, (held, complete) = self._letters(pattern), _hold(batches, self._most_held)
        # To NM only A, C, G and T can match: an ambiguity code is a difference even under `=`.
        marks = letters.translate(_AMBIGUOUS).rstrip(b"\0")
        joins = len(held) == 1 and complete
        if not joins or marks != self._marks or self._rows > _ROWS_TOGETHER:
            self.flush()
        if held and marks != self._marks:
            self._marks, self._cigars = marks, CigarReader(np.cumsum([0, *marks]))
        if joins:
            self._waiting += held
            self._rows += len(held[0].record)
        elif held:
            primary = self._best_place(held if complete else self._results.best_rows(pattern))
            for batch in itertools.chain(held, batches):
                is_primary = (np.array(batch[1:5]).T == primary).all(axis=1)
                self._write_rows(np.full(len(is_primary), pattern), batch, is_primary)
        else:
            unmapped = self._names[pattern], _UNMAPPED, letters
            self._write(b"%s\t%d\t*\t0\t0\t*\t*\t0\t0\t%s\t*\n" % unmapped)

    def flush(self) -> None:
        for patterns, batch in side_by_side(self._waiting):
            order = np.lexsort((*self._ranks(batch)[::-1], patterns))
            is_primary = np.zeros(len(order), bool)
            is_primary[order[np.append(True, steps(patterns) != 0)]] = True
            self._write_rows(patterns, batch, is_primary)
        self._waiting, self._rows = [], 0

    def _letters(self, pattern: int) -> bytes:
        return bytes(self._results.patterns[pattern]).translate(_AS_SEQUENCE)

    def _ranks(self, batch: Batch) -> tuple[Ints, ...]:
        aligned = self._cigars.alignments(batch)
        gaps = aligned.gaps + aligned.hanging_first + aligned.hanging_last
        return batch.cost, gaps, batch.start - batch.end

    def _best_place(self, batches: Iterable[Batch]) -> _Place:
        def best_of(batch: Batch) -> tuple[int, ...]:
            ranks, rows = self._ranks(batch), np.arange(len(batch.cost))
            for column in ranks:
                rows = rows[column[rows] == column[rows].min()]
            return tuple(int(column[rows[0]]) for column in (*ranks, *batch[1:5]))

        return min(map(best_of, batches))[3:]

    def _write_rows(self, patterns: Ints, batch: Batch, is_primary: Ints) -> None:
        aligned, own = self._cigars.alignments(batch), range(patterns[0], patterns[-1] + 1)
        letters, numbers = list(map(self._letters, own)), patterns - own.start
        letters += [reverse_complement(each) for each in letters]
        fields = separated(
            Pick(Strings.of(self._names[own.start : own.stop]), numbers),
            _REVERSE * batch.minus + _SECONDARY * ~is_primary,
            Pick(self._references, batch.record),
            batch.start + 1,
            NO_QUALITY,
            aligned.forward_cigar,
            b"*\t0\t0",
            Pick(Strings.of(letters), numbers + batch.minus * len(own)),
            b"*",
        )
        differences = aligned.substitutions + aligned.gaps + aligned.marked_equal
        fields += [b"\tNM:i:", differences, b"\t" + COST_TAG, Millionths(batch.cost), b"\n"]
        write_rows(self._write, fields)


def write_sam(
    write: Write, results: Results, notify: Callable[[str], None], most_held: int = 1 << 18
) -> None:
    _check_fits(results)
    ids = results.records.ids
    references = _legal_names(ids, _NOT_IN_REFERENCE_NAME)
    reads = _legal_names(
        [each.name for each in results.patterns], _NOT_IN_READ_NAME, _LONGEST_READ_NAME
    )
    for given, legal in zip(ids, references, strict=True):
        if given != legal.decode():
            notify(f"SAM does not allow some record ids: {given!r} is written {legal.decode()}")
            break
    reference_table = Strings.of(references)
    _write_header(write, reference_table, results)
    lines = _Lines(write, reads, reference_table, results, most_held)
    for pattern, batches in by_pattern(results.batches, len(results.patterns)):
        lines.add(pattern, batches)
    lines.flush()


def _check_fits(results: Results) -> None:
    if not results.alphabet.is_nucleic:
        raise UsageError(
            f"SAM holds only nucleotides, and the alphabet is {results.alphabet}; use --format paf"
        )
    for record in np.flatnonzero(results.records.lengths > _LONGEST_REFERENCE):
        raise LimitError(
            f"record {results.records.ids[record]} is longer than the {_LONGEST_REFERENCE:,} "
            "letters that SAM allows; use --format paf"
        )
    for pattern in results.patterns:
        if len(pattern) > _LONGEST_OPERATION:
            raise LimitError(
                f"the pattern {pattern.name[:60]!r} is longer than the {_LONGEST_OPERATION:,} "
                "letters that SAM allows in one CIGAR operation; use --format paf"
            )


def _legal_names(
    names: Iterable[str], illegal: re.Pattern[bytes], longest: int | None = None
) -> list[bytes]:
    """Percent-encode what SAM forbids, shorten, and number the names that then collide."""
    taken: dict[bytes, int] = {}
    for name in names:
        stem = illegal.sub(lambda found: b"%%%02X" % found[0][0], as_bytes(name)) or b"."
        stem = legal = stem[:longest]
        while legal in taken:
            taken[stem] += 1
            suffix = b"#%d" % taken[stem]
            legal = stem[: longest and longest - len(suffix)] + suffix
        taken[legal] = 1
    return list(taken)


def _write_header(write: Write, references: Strings, results: Results) -> None:
    write(b"@HD\tVN:1.6\tSO:unsorted\tGO:query\n")
    lengths = results.records.lengths
    filled = np.flatnonzero(lengths)  # SAM has no empty references
    ending = b"\tTP:circular\n" if results.circular else b"\n"
    write_rows(write, [b"@SQ\tSN:", Pick(references, filled), b"\tLN:", lengths[filled], ending])
    write(b"@PG\tID:pmwed-slp\tPN:pmwed-slp\tVN:%s\n" % __version__.encode())


def _hold(batches: Iterator[Batch], most: int) -> tuple[list[Batch], bool]:
    """Take batches up to the limit, and tell whether those are all."""
    held, rows = [], 0
    for batch in batches:
        held.append(batch)
        rows += len(batch.record)
        if rows > most:
            return held, False
    return held, True
