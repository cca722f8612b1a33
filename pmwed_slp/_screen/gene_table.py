"""The distinct windows of some genes, filed by their first letters, the gram.

Each letter counts as one of four classes, so a window is two words: the classes' low bits and their
high bits. In DNA the classes are the bases. Letters that match are always in one class, so the
other letters of a protein's class only add a few seeds. Alleles share most of their windows, so
each *entry* is tested once, and lists its *owners*: the places in the genes that have it.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC, Alphabet
from pmwed_slp._arrays import Bytes, Int32s, Ints, UInt32s, letters_of, widened
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import local_array, mix, prefetch
from pmwed_slp._screen.seed_rule import BITS, MOST_EDITS, WINDOW, SeedRule

LANES = 16
NO_OWNER = -1
_AMINO_ACID_CLASSES = (b"LKTY", b"AEPFW", b"GVDQM", b"SIRNHC")  # about equally common
_SEEN = WINDOW + MOST_EDITS  # letters of a gene that may bear on one seed
_MOST_READINGS = 1 << 10
_AT_ONCE, _AHEAD = 512, 16  # windows whose cache misses overlap


class GeneTable(NamedTuple):
    """Gram g has the entries from first[g] up to first[g + 1].

    An owner is a position in the *strings*, which are the jobs and the readings of their codes.
    """

    rule: SeedRule
    classes: Bytes  # by letter
    first: Int32s
    lows: UInt32s  # by entry: the letters after the gram, the nearest in the lowest bit
    highs: UInt32s
    first_owner: Int32s  # by entry
    next_owner: Int32s  # by owner
    string_of: Int32s  # by owner
    jobs: Ints  # by string
    origins: Ints  # by string: the position at which its job would begin

    @classmethod
    def of(cls, jobs: Sequence[bytes], alphabet: Alphabet, rule: SeedRule) -> "GeneTable":
        """The jobs are those of which `can_be_filed` is true."""
        strings = [(job, 0, letters) for job, letters in enumerate(jobs)]
        if alphabet.is_nucleic:
            strings += [(job, *it) for job, letters in enumerate(jobs) for it in _readings(letters)]
        numbers, offsets, texts = zip(*strings, strict=True)
        unknown = b"N" if alphabet.is_nucleic else b"X"  # it matches nothing, so no gram has it
        letters = letters_of(unknown.join(texts) + unknown)
        sizes = np.array([len(text) + 1 for text in texts])
        table = cls(
            rule,
            _classes(alphabet),
            np.zeros((1 << 2 * rule.gram) + 2, np.int32),
            np.zeros(len(letters) + LANES, np.uint32),
            np.zeros(len(letters) + LANES, np.uint32),
            np.empty(len(letters), np.int32),
            np.empty(len(letters), np.int32),
            np.arange(len(sizes), dtype=np.int32).repeat(sizes),
            np.array(numbers),
            sizes.cumsum() - sizes - offsets,
        )
        _file(table, letters, ord(unknown), False)
        largest = int(table.first.max())
        np.cumsum(table.first, out=table.first)
        _file(table, letters, ord(unknown), True)
        _join_equals(table, np.full(2 << largest.bit_length(), -1, np.int32))
        return table


def _classes(alphabet: Alphabet) -> Bytes:
    classes = np.zeros(256, np.uint8)
    if alphabet.is_nucleic:
        for code, bases in IUPAC.items():
            classes[ord(code)] = "ACGT".index(bases[0])
    else:
        for number, letters in enumerate(_AMINO_ACID_CLASSES):
            classes[list(letters)] = number
    return classes


def can_be_filed(gene: bytes, alphabet: Alphabet) -> bool:
    """Tell whether the gene's IUPAC codes are few enough to file each way of reading them."""
    if not alphabet.is_nucleic:
        return True
    counts = (math.prod(map(len, _choices(gene[at : at + _SEEN]))) for at in _codes(gene))
    return all(count <= _MOST_READINGS for count in counts)


def _codes(gene: bytes) -> list[int]:
    if not gene.translate(None, b"ACGTN"):
        return []
    return [at for at, letter in enumerate(gene) if letter not in b"ACGTN"]


def _choices(letters: bytes) -> list[bytes]:
    return [b"N" if letter == "N" else IUPAC[letter].encode() for letter in letters.decode()]


def _readings(gene: bytes) -> Iterator[tuple[int, bytes]]:
    """For each code, yield the readings of the windows whose first code it is, and their start."""
    for code in _codes(gene):
        start = max(code - _SEEN, 0)
        for reading in itertools.product(*_choices(gene[code : code + _SEEN])):
            yield start, gene[start:code] + bytes(reading)


@inline_step
def gram_of(low: int, high: int, size: int) -> int:
    mask = (1 << size) - 1
    return (high & mask) << size | low & mask


@kernel
def _file(table: GeneTable, letters: Bytes, unknown: int, counted: bool) -> None:
    """Count each gram two places on. Once those are summed, file the windows."""
    size, first = table.rule.gram, table.first[2 - counted :]
    kept = (1 << min(WINDOW - size + table.rule.edits, BITS)) - 1
    low, high, known = 0, 0, 0
    lows, highs = local_array(_AT_ONCE, np.int64), local_array(_AT_ONCE, np.int64)
    entries, owners = local_array(_AT_ONCE, np.int64), local_array(_AT_ONCE, np.int64)
    for stop in range(len(letters), 0, -_AT_ONCE):
        count = 0
        for at in range(stop - 1, max(stop - _AT_ONCE, 0) - 1, -1):
            letter = letters[np.uint64(at)]
            low = (low << 1 | table.classes[letter] & 1) & (1 << _SEEN) - 1
            high = (high << 1 | table.classes[letter] >> 1) & (1 << _SEEN) - 1
            known = 0 if letter == unknown else known + 1
            if known >= size:
                gram = np.uint64(gram_of(low, high, size))
                lows[count], highs[count] = low >> size & kept, high >> size & kept
                entries[count], owners[count], count = first[gram], at, count + 1
                first[gram] += 1
        for number in range(count * counted):
            ahead, entry = entries[min(number + _AHEAD, count - 1)], np.uint64(entries[number])
            prefetch(table.lows, ahead)
            prefetch(table.highs, ahead)
            prefetch(table.first_owner, ahead)
            table.lows[entry], table.highs[entry] = lows[number], highs[number]
            table.first_owner[entry] = owners[number]


@kernel
def _join_equals(table: GeneTable, slots: Int32s) -> None:
    """`slots` is a hash table of entries. Those of earlier grams count as empty."""
    first, lows, highs, owners = table.first, table.lows, table.highs, table.first_owner
    count = 0
    for gram in range(len(first) - 2):
        start, stop = first[gram], first[gram + 1]
        first[gram] = count
        for entry in range(start, stop):
            low, high, owner = lows[entry], highs[entry], owners[entry]
            prefetch(table.next_owner, widened(owners[min(entry + _AHEAD, len(owners) - 1)]))
            slot = mix(0, widened(low) << BITS - 1 ^ widened(high)) & len(slots) - 1
            while slots[slot] >= first[gram]:
                if lows[slots[slot]] == low and highs[slots[slot]] == high:
                    break
                slot = slot + 1 & len(slots) - 1
            if slots[slot] < first[gram]:
                lows[count], highs[count], owners[count] = low, high, NO_OWNER
                slots[slot], count = count, count + 1
            table.next_owner[owner], owners[slots[slot]] = owners[slots[slot]], owner
    first[len(first) - 2] = count


@inline_step
def place_of(table: GeneTable, owner: int) -> tuple[int, int]:
    """An owner's job, and its offset in that."""
    string = table.string_of[owner]
    return table.jobs[string], owner - table.origins[string]
