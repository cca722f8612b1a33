"""Texts and patterns that exist only as grammars, and whose edits grow with e.

With a fixed number of edits, any algorithm looks linear in e. Each family here is a function of e
and the pattern's length, and returns an index and a pattern that has hits in it under unit costs.
"""

import random
from unittest import mock

import numpy as np

import pmwed_slp as pw
from pmwed_slp._paper.views import Reader

TELOMERE = "TTAGGG"
_TRANSITIONS = {"A": "G", "G": "A", "C": "T", "T": "C"}

# The edits of a family are substitutions, which these price as unit costs do. But gaps differ by
# letter, so the band cannot skip rows, and ferns take over from it sooner.
UNEVEN_GAPS = pw.Costs(table={("A", ""): 2})


def counted(function, *arguments, **options):
    """Return the operations of the paper's algorithm in a call on one thread, and its result."""
    operations, make = np.zeros(1, np.int64), Reader.of
    with mock.patch.object(Reader, "of", lambda of: make(of)._replace(operations=operations)):
        result = function(*arguments, **options)
    return int(operations[0]), result


def slope(sizes, values):
    """The exponent of the power law that fits best."""
    return float(np.polyfit(np.log(sizes), np.log(values), 1)[0])


def empty_index():
    return pw.Index.from_sequences({"empty": ""}, alphabet="dna")


def substituted(index, text, places):
    for at in places:
        text = text[:at] + index.fragment(_TRANSITIONS[text[at]]) + text[at + 1 :]
    return text


def repeated(word, length):
    return (word * (length // len(word) + 1))[:length]


def _letters(index, rng, length):
    return index.fragment("".join(rng.choices("ACGT", k=length)))


def _grown(rng, words, length):
    """Join the words at random, level by level, into one without a short period."""
    while len(words[0]) < length:
        words = [word + rng.choice([w for w in words if w is not word]) for word in words]
    return words[0][:length]


def _places(rng, length, count):
    """One place in each of so many equal stretches, so that any window holds its share."""
    return [rng.randrange(length * n // count, length * (n + 1) // count) for n in range(count)]


def _scattered(index, rng, word, edits, length):
    """The pattern has e/2 substitutions. The text is half as long again, and has 3e/4.

    Most shifts by the word's length then cost about e, so only aligning them tells which are hits.
    """
    text, pattern = (
        substituted(index, repeated(word, size), _places(rng, size, size * edits // (2 * length)))
        for size in (3 * length // 2, length)
    )
    index.add("text", text)
    return index, pattern


def short_period(edits, length):
    index = empty_index()
    return _scattered(index, random.Random(edits), index.fragment(TELOMERE), edits, length)


def long_period(edits, length):
    index, rng = empty_index(), random.Random(edits)
    word = _letters(index, rng, min(100_000, length // (200 * edits)))
    return _scattered(index, rng, word, edits, length)


def slow_period(edits, length):
    """Out of phase, a path pays only 2 for each period, so even long runs of plain tiles differ."""
    index = empty_index()
    word = index.fragment("A" * 4 * edits + "C")
    return _scattered(index, random.Random(edits), word, edits, length)


def breaks(edits, length):
    """The period is too long to count as one, so each of its 4e shifts needs a Verify."""
    index, rng = empty_index(), random.Random(edits)
    word = _grown(rng, [_letters(index, rng, 2000) for _ in range(4)], length // (8 * edits))
    return _scattered(index, rng, word, edits, length)


def satellites(edits, length):
    """As `breaks`, but all is made of one monomer of about e letters, and its rare variants.

    Cheap paths can then run beside the diagonal for a long way, which is the worst for GrowFern.
    """
    index, rng = empty_index(), random.Random(edits)
    monomer = _letters(index, rng, edits + 4)
    arrays = [monomer * (2 * edits) + substituted(index, monomer, [at]) for at in range(4)]
    return _scattered(index, rng, _grown(rng, arrays, length // (8 * edits)), edits, length)


def regions(edits, length):
    """The second half has 10e substitutions at even distances, so about e shifts are hits."""
    index = empty_index()
    plain = repeated(index.fragment(TELOMERE), length - length % len(TELOMERE))
    spacing = length // (20 * edits) // len(TELOMERE) * len(TELOMERE)
    pattern = substituted(index, plain, range(length // 2, length, spacing)[: 10 * edits - 1])
    flank = plain[: length // 4 // len(TELOMERE) * len(TELOMERE)]
    index.add("text", flank + pattern + flank)
    return index, pattern


FAMILIES = {
    "short period": short_period,
    "long period": long_period,
    "breaks": breaks,
    "breaks in satellites": satellites,
    "regions": regions,
}
