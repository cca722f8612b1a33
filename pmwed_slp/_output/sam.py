"""SAM 1.6, with each pattern as a read and each record as a reference.

A pattern's best hit is its primary line. To know which that is, its rows are held back; if they
are too many, a second search for the best hit per record finds it instead.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT, fold
from pmwed_slp._arrays import Strings
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._output import Write
from pmwed_slp._output.cigars import CigarColumns, CigarReader
from pmwed_slp._output.lines import COST_TAG, NO_QUALITY
from pmwed_slp._output.results import Results
from pmwed_slp._output.rows import Millionths, Pick, separated, write_rows
from pmwed_slp._search.listing.batch import Batch, by_pattern
from pmwed_slp._version import __version__

MOST_HELD_ROWS = 1 << 18
_UNMAPPED, _REVERSE, _SECONDARY = 0x4, 0x10, 0x100
_LONGEST_REFERENCE = 2**31 - 1
_LONGEST_OPERATION = 2**28 - 1  # of a CIGAR
_LONGEST_READ_NAME = 254
_NOT_IN_READ_NAME = re.compile(rb"[^!-?A-~]|^\*$")
_NOT_IN_REFERENCE_NAME = re.compile(rb"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|^[*=]")
_NOT_IN_SEQUENCE = re.compile(rb"[^A-Z]")

_Place = tuple[int, ...]  # record, start, end, minus


class _Read(NamedTuple):
    name: bytes
    letters: bytes
    primary: _Place


def write_sam(write: Write, results: Results, notify: Callable[[str], None]) -> None:
    _check_fits(results)
    ids = results.records.ids
    references = _legal_names(ids, _NOT_IN_REFERENCE_NAME)
    reads = _legal_names(
        [name for name, _ in results.patterns], _NOT_IN_READ_NAME, _LONGEST_READ_NAME
    )
    for given, legal in zip(ids, references, strict=True):
        if given != legal.decode():
            notify(f"SAM does not allow some record ids: {given!r} is written {legal.decode()}")
            break
    reference_table = Strings.of(references)
    _write_header(write, reference_table, results)
    for pattern, batches in by_pattern(results.batches, len(results.patterns)):
        letters = _NOT_IN_SEQUENCE.sub(b"N", results.letters(pattern))
        held, complete = _hold(batches)
        if not held:
            write(b"%s\t%d\t*\t0\t0\t*\t*\t0\t0\t%s\t*\n" % (reads[pattern], _UNMAPPED, letters))
            continue
        # To NM only A, C, G and T can match: an ambiguity code is a difference even under `=`.
        ambiguous = ~np.isin(np.frombuffer(letters, np.uint8), list(b"ACGT"))
        cigars = CigarReader(np.append(0, np.cumsum(ambiguous)))
        primary = _best_place(held if complete else results.best_rows(pattern), cigars)
        read = _Read(reads[pattern], letters, primary)
        for batch in itertools.chain(held, batches):
            _write_batch(write, batch, cigars.alignments(batch), read, reference_table)


def _check_fits(results: Results) -> None:
    if results.alphabet != "dna":
        raise UsageError(
            f"SAM holds only nucleotides, and the alphabet is {results.alphabet}; use --format paf"
        )
    for record in np.flatnonzero(results.records.lengths > _LONGEST_REFERENCE):
        raise LimitError(
            f"record {results.records.ids[record]} is longer than the {_LONGEST_REFERENCE:,} "
            "letters that SAM allows; use --format paf"
        )
    for name, letters in results.patterns:
        if len(letters) > _LONGEST_OPERATION:
            raise LimitError(
                f"the pattern {name[:60]!r} is longer than the {_LONGEST_OPERATION:,} letters that "
                "SAM allows in one CIGAR operation; use --format paf"
            )


def _legal_names(
    names: Iterable[str], illegal: re.Pattern[bytes], longest: int | None = None
) -> list[bytes]:
    """Percent-encode what SAM forbids, shorten, and number the names that then collide."""
    taken: dict[bytes, int] = {}
    for name in names:
        stem = illegal.sub(lambda found: b"%%%02X" % found[0][0], fold(name, "bytes")) or b"."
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


def _hold(batches: Iterator[Batch]) -> tuple[list[Batch], bool]:
    """Take batches up to the limit, and tell whether those are all."""
    held, rows = [], 0
    for batch in batches:
        held.append(batch)
        rows += len(batch.record)
        if rows > MOST_HELD_ROWS:
            return held, False
    return held, True


def _best_place(batches: Iterable[Batch], cigars: CigarReader) -> _Place:
    def best_of(batch: Batch) -> tuple[int, ...]:
        aligned = cigars.alignments(batch)
        gaps = aligned.gaps + aligned.hanging_first + aligned.hanging_last
        rank = (batch.cost, gaps, batch.start - batch.end)
        rows = np.arange(len(batch.cost))
        for column in rank:
            rows = rows[column[rows] == column[rows].min()]
        place = (batch.record, batch.start, batch.end, batch.minus)
        return tuple(int(column[rows[0]]) for column in rank + place)

    return min(map(best_of, batches))[3:]


def _write_batch(
    write: Write, batch: Batch, aligned: CigarColumns, read: _Read, references: Strings
) -> None:
    name, letters, primary = read
    differences = aligned.substitutions + aligned.gaps + aligned.marked_equal
    places = np.array([batch.record, batch.start, batch.end, batch.minus])
    secondary = (places.T != primary).any(axis=1)
    fields = separated(
        name,
        _REVERSE * batch.minus + _SECONDARY * secondary,
        Pick(references, batch.record),
        batch.start + 1,
        NO_QUALITY,
        aligned.forward_cigar,
        b"*\t0\t0",
        Pick(Strings.of([letters, letters.translate(COMPLEMENT)[::-1]]), batch.minus),
        b"*",
    )
    fields += [b"\tNM:i:", differences, b"\t" + COST_TAG, Millionths(batch.cost), b"\n"]
    write_rows(write, fields)
