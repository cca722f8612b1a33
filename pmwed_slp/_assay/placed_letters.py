"""The letters at a site that has no hit, aligned with the oligo.

The flanks say where the site is, and how many letters were inserted or deleted between them. The
oligo is aligned together with a reference's flanks, which hold its ends in place. Gaps are affine,
so that one deletion reads as one.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.pairs import align
from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import Bools, Ints, letters_of
from pmwed_slp._assay.excerpts import OUTSIDE, Places
from pmwed_slp._assay.placing import MASKED, Placements
from pmwed_slp._assay.survey import Survey
from pmwed_slp._costs import Costs, cost_table
from pmwed_slp._search.listing.batch import stretches
from pmwed_slp._search.options import UNIT_COSTS

_AFFINE = Costs(substitution=3, insertion=1, deletion=1, gap_open=5)
_FLANK = 12  # letters, beyond the length of the gap
_LONGEST_ALIGNED = 60  # of gaps
_LEAST_LEFT = 4  # fewer letters beside a long deletion may match by chance


class Reading(NamedTuple):
    letters: bytes
    cigar: bytes
    indel: int  # letters inserted, or deleted if negative, of a gap that the CIGAR does not hold


def readings(survey: Survey, placed: Placements) -> Iterator[Reading]:
    """Yield one for each of these masked or mutated places."""
    oligo, is_masked = bytes(survey.pattern), placed.site == MASKED
    size, shift = len(oligo), np.where(is_masked, 0, placed.shift)
    first = placed.start + np.where(is_masked, 0, placed.lead)
    is_long = np.abs(shift) > _LONGEST_ALIGNED
    pad = np.where(is_long | is_masked, 0, _FLANK + np.abs(shift))
    around = _letters(survey, placed, first - pad, first + size + np.where(is_long, 0, shift + pad))
    second = (first + shift)[is_long]
    by_the_right = _letters(survey, placed.chosen(is_long), second, second + size)
    flanks = functools.cache(lambda: _reference_flanks(survey))

    @functools.cache
    def read(text: bytes, pad: int, shift: int) -> Reading:
        middle = gapless(oligo, text[pad : pad + size]) if not shift else None
        if middle and (not pad or 4 * _mismatches(oligo, middle.letters).sum() <= size):
            return middle
        before, after = flanks()[0][-pad:], flanks()[1][:pad]
        if middle and 2 * _mismatches(before + oligo + after, text).sum() > len(text):
            return middle  # the flanks are replaced too, and gaps would only feign a likeness
        return _between(before, oligo, after, text)

    across = functools.cache(functools.partial(_across_long_gap, oligo))
    for text, own_pad, own_shift, minus in zip(
        around, pad.tolist(), shift.tolist(), placed.minus.tolist(), strict=True
    ):
        if abs(own_shift) <= _LONGEST_ALIGNED:
            yield read(text, own_pad, own_shift)
        elif minus:
            yield across(next(by_the_right), text, own_shift)
        else:
            yield across(text, next(by_the_right), own_shift)


def gapless(oligo: bytes, letters: bytes) -> Reading:
    return Reading(
        letters, _cigar("".join("=X"[it] for it in _mismatches(oligo, letters).tolist())), 0
    )


def affine_cigar(pattern: bytes, text: bytes) -> bytes:
    """Return the CIGAR with each gap as far left as it goes, as variants are written."""
    found = align(pattern, text, _AFFINE, DNA)
    assert found is not None
    columns: list[str] = []
    for operation, count, in_pattern, in_text in stretches(found.cigar):
        letters, at = (pattern, in_pattern) if operation == b"I" else (text, in_text)
        moved = 0
        while operation in b"ID" and moved < len(columns) and columns[-1 - moved] == "=":
            if letters[at - 1 - moved] != letters[at + count - 1 - moved]:
                break
            moved += 1
        columns[len(columns) - moved : len(columns) - moved] = operation.decode() * count
    return _cigar("".join(columns))


def _letters(survey: Survey, placed: Placements, start: Ints, end: Ints) -> Iterator[bytes]:
    for _, texts in survey.texts.in_parts(Places(placed.record, start, end, placed.minus)):
        data = _with_n(texts.data.tobytes())
        yield from (data[low:high] for low, high in itertools.pairwise(texts.offsets.tolist()))


def _reference_flanks(survey: Survey) -> list[bytes]:
    reach = _FLANK + _LONGEST_ALIGNED
    before, after = (_with_n(it.tobytes()) for it in survey.references().flanks(reach, 1, False)[0])
    return [before.rjust(reach, b"N"), after.ljust(reach, b"N")]


def _with_n(letters: bytes) -> bytes:
    return letters.replace(bytes([OUTSIDE]), b"N")


def _between(before: bytes, oligo: bytes, after: bytes, text: bytes) -> Reading:
    """Align all three parts, and keep the oligo's."""
    low, high = len(before), len(before) + len(oligo)
    columns, letters, indel = "", b"", 0
    for operation, count, at, in_text in stretches(affine_cigar(before + oligo + after, text)):
        skipped, kept = max(0, low - at), max(0, min(high, at + count) - max(low, at))
        if operation == b"D":
            skipped, kept = 0, count * (low < at < high)
        columns += operation.decode() * kept
        if operation != b"I":
            letters += text[in_text + skipped : in_text + skipped + kept]
        elif 0 < kept < count:
            indel = -count
    return Reading(letters, _cigar(columns), indel)


def _across_long_gap(oligo: bytes, by_start: bytes, by_end: bytes, shift: int) -> Reading:
    """The texts are where the flank before the site puts it, and where the one after it does."""
    from_start, from_end = _mismatches(oligo, by_start), _mismatches(oligo, by_end)
    nearer = gapless(oligo, by_start if from_start.sum() <= from_end.sum() else by_end)
    head, tail = (int(np.append(it, True).argmax()) for it in (from_start, from_end[::-1]))
    head, tail = (it * (it >= _LEAST_LEFT) for it in (head, tail))
    if shift > 0 or head + tail >= len(oligo):
        return nearer._replace(indel=shift)
    if 4 * min(from_start.sum(), from_end.sum()) <= len(oligo):  # the deletion lies beside it
        return nearer._replace(indel=shift)
    columns = "=" * head + "I" * (len(oligo) - head - tail) + "=" * tail
    return Reading(by_start[:head] + by_end[len(oligo) - tail :], _cigar(columns), shift)


def _mismatches(oligo: bytes, letters: bytes) -> Bools:
    return ~cost_table(UNIT_COSTS, DNA, b"", b"").same[letters_of(oligo), letters_of(letters)]


def _cigar(columns: str) -> bytes:
    return "".join(f"{len([*run])}{it}" for it, run in itertools.groupby(columns)).encode()
