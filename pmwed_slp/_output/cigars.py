"""What the writers need to know of CIGARs: totals per operation, and the other direction."""

import functools
import re
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Strings
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import copy
from pmwed_slp._output.results import once_per_table
from pmwed_slp._output.rows import Pick
from pmwed_slp._search.listing.batch import Batch

_ZERO, _NINE, _EQUAL, _SUBSTITUTION, _EXTRA_TEXT, _OVERHANG = b"09=XDS"
_CLIP = re.compile(rb"\d+S")
_NOTHING_MARKED = np.zeros(0, np.int64)


class CigarColumns(NamedTuple):
    """Columns with one entry per row of a batch."""

    equal: Ints
    substitutions: Ints
    gaps: Ints  # within the record
    marked_equal: Ints  # the marked pattern letters among `equal`
    hanging_first: Ints  # how many of the pattern's first letters hang over an end of the record
    hanging_last: Ints
    forward_cigar: Pick  # along the record's forward strand


class CigarReader:
    """`marked_before[i]` counts the marked letters among the pattern's first i, up to the last."""

    def __init__(self, marked_before: Ints = _NOTHING_MARKED, with_clips: bool = True) -> None:
        self._summary = once_per_table(functools.partial(_summary, marked_before, with_clips))

    def alignments(self, batch: Batch) -> CigarColumns:
        totals, both_ways = self._summary(batch.cigars)
        equal, substitutions, gaps, marked, first, last = totals.take(batch.variant, axis=1)
        forward = Pick(both_ways, batch.variant + batch.minus * totals.shape[1])
        return CigarColumns(equal, substitutions, gaps, marked, first, last, forward)


def _summary(marked_before: Ints, with_clips: bool, cigars: Strings) -> tuple[Ints, Strings]:
    """Return the six totals of each CIGAR, and the CIGARs followed by their reversals."""
    data, offsets = cigars
    size = offsets[-1]
    totals = np.zeros((6, len(offsets) - 1), np.int64)
    reversed_data = np.empty(size, np.uint8)
    _read_cigars(data, offsets, marked_before, totals, reversed_data)
    both = Strings(np.append(data[:size], reversed_data), np.append(offsets, offsets[1:] + size))
    if not with_clips and totals[4:].any():
        clipped = np.flatnonzero(np.tile(totals[4:].any(axis=0), 2))
        bare = [_CLIP.sub(b"", both.at(number)) for number in clipped.tolist()]
        both = both.replaced(clipped, Strings.of(bare))
    return totals, both


@kernel
def _read_cigars(
    data: Bytes, offsets: Ints, marked_before: Ints, totals: Ints, reversed_data: Bytes
) -> None:
    for variant in range(len(offsets) - 1):
        first, last = offsets[variant], offsets[variant + 1]
        token, count, position = first, 0, 0
        for at in range(first, last):
            letter = data[at]
            if _ZERO <= letter <= _NINE:
                count = 10 * count + letter - _ZERO
                continue
            total = 0 if letter == _EQUAL else 1 if letter == _SUBSTITUTION else 2
            if letter == _OVERHANG:
                total = 4 if token == first else 5
            totals[total, variant] += count
            if letter == _EQUAL and position < len(marked_before):
                end = min(position + count, len(marked_before) - 1)
                totals[3, variant] += marked_before[end] - marked_before[position]
            if letter != _EXTRA_TEXT:
                position += count
            copy(reversed_data, first + last - at - 1, data, token, at + 1 - token)
            token, count = at + 1, 0
