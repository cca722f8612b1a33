"""The contexts against the plain letters: each window is found at each of its places, once."""

import random

import numpy as np
import pytest
from strings import edited, random_text

import pmwed_slp as pw
from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._collection.collection import Collection
from pmwed_slp._grammar.symbols import lengths_of, run_periods
from pmwed_slp._search.corpus.bit_rows import START, BitRows, Landmarks
from pmwed_slp._search.corpus.contexts import (
    AFTER,
    BODY,
    BORROWER,
    FIRST_LOAN,
    FIRST_PLACE,
    HIGH,
    LOW,
)
from pmwed_slp._search.corpus.draft import NODE, OFFSET, Draft


def related_records(rng, letters):
    """Variants of one genome, with runs, other letters, cut ends and stretches of their own."""
    genome = random_text(rng, 1200, letters)
    records = ["", genome[:3], genome[:31], genome[:32], genome, genome]
    records.append(genome[:100] + random_text(rng, 3500, letters) + genome[100:200])
    for _ in range(25):
        text = edited(rng, rng.choice(records[4:6] + records[7:]), 3, letters + "NRY-")
        at = rng.randrange(len(text))
        word = rng.choice(["N", "N", "A", "TTAGGG", genome[:40], genome[:150]])
        text = text[:at] + word * rng.randrange(200 // len(word) + 4) + text[at:]
        records.append(text[rng.choice([0, 0, at // 9]) :][: rng.choice([2000, 1100 + at // 9])])
    return [record.encode() for record in records]


def occurrences_of_nodes(corpus):
    """Return the (record, offset) of every occurrence of each node."""
    parents, first_record = corpus.parents, corpus.parents.first_record
    lengths = lengths_of(corpus.grammar, np.arange(first_record)).tolist()
    found = [[] for _ in range(first_record)] + [[(r, 0)] for r in range(len(parents.roots))]
    nodes, places = parents.links.column(0).tolist(), parents.links.column(1).tolist()
    for symbol in reversed(range(first_record)):
        for link in range(parents.first[symbol], parents.first[symbol + 1]):
            amount, in_run = divmod(places[link], 2)
            shifts = [copy * lengths[symbol] for copy in range(amount)] if in_run else [amount]
            found[symbol] += [(r, at + s) for r, at in found[nodes[link]] for s in shifts]
    return found


def windows_by_context(contexts):
    """Return, for each context, its windows as (start in the text, start from its body's)."""
    starts, bodies, first_loans = (
        contexts.distinct.column(field).tolist() for field in (START, BODY, FIRST_LOAN)
    )
    assert all(a + body <= b for a, body, b in zip(starts, bodies, starts[1:], strict=False))
    windows = [[(a + at, at) for at in range(body)] for a, body in zip(starts, bodies, strict=True)]
    loans = np.array([contexts.loans.column(field) for field in (BORROWER, LOW, HIGH, AFTER)]).T
    for lender, start in enumerate(starts[:-1]):
        for borrower, low, high, after in loans[first_loans[lender] : first_loans[lender + 1]]:
            assert 0 <= low < high <= bodies[lender]
            shift = after - contexts.width - low
            windows[borrower] += [(start + at, at + shift) for at in range(low, high)]
    return windows[:-1]


@pytest.mark.parametrize("seed", range(9))
def test_each_window_is_found_at_each_of_its_places(seed):
    alphabet, letters = [("dna", "ACGT"), ("dna", "AT"), ("bytes", "ab c")][seed % 3]
    records, width = related_records(random.Random(seed), letters), (32, 32, 128)[seed // 3]
    named = {str(number): record for number, record in enumerate(records)}
    corpus = Collection.from_sequences(named, ALPHABETS[alphabet]).corpus()
    contexts, first_record = corpus.contexts(width), corpus.parents.first_record
    text, symbols = contexts.text.letters(0, contexts.size).tobytes(), np.arange(first_record)
    lengths, periods = lengths_of(corpus.grammar, symbols), run_periods(corpus.grammar, symbols)
    nodes, offsets = contexts.places.column(NODE), contexts.places.column(OFFSET)
    first_places, occurrences = contexts.distinct.column(FIRST_PLACE), occurrences_of_nodes(corpus)
    found = []
    for context, windows in enumerate(windows_by_context(contexts)):
        for place in range(first_places[context], first_places[context + 1]):
            node = nodes[place]
            for position, after in windows:
                starts = [int(offsets[place] + after)]
                if node < first_record:
                    assert 0 <= starts[0] <= lengths[node] - width
                    step = periods[node] or lengths[node]
                    starts = range(starts[0], lengths[node] - width + 1, step)
                for record, at in ((r, at + s) for r, at in occurrences[node] for s in starts):
                    assert text.startswith(records[record][at : at + width], position)
                    found.append((record, at))
    assert sorted(found) == [(r, at) for r, each in enumerate(records) for at in range(len(each))]
    assert contexts.loans.size > 0


def test_a_variant_adds_little_more_than_its_own_windows():
    rng = random.Random(1)
    genome, width = random_text(rng, 20_000), 32
    records = {str(at): genome[:at] + "N" + genome[at + 1 :] for at in range(100, 20_000, 199)}
    corpus = Collection.from_sequences({"first": genome} | records, ALPHABETS["dna"]).corpus()
    assert corpus.contexts().size < len(genome) + 3 * width * len(records)


def test_tables_too_long_for_32_bit_row_numbers_are_refused():
    with pytest.raises(pw.Error, match=r"2,147,483,648 rows.*shards"):
        Draft.empty(32, 2**31 - 5, 5, 0, (0, 0))
    with pytest.raises(pw.Error, match=r"2,147,483,648 rows.*shards"):
        Landmarks.of(BitRows.zeros(2**31, 0), 2**32)


@pytest.mark.parametrize("engine", ["scan", "seeds"])
def test_places_beyond_32_bits_are_kept_whole(engine):
    rng = random.Random(3)
    monomer, marker = random_text(rng, 90), random_text(rng, 40)
    index = pw.Index.from_sequences({"monomer": monomer}, "dna")
    lengths = [90 * copies for copies in (2**25, 2**26, 10**16)]
    for length in lengths:
        index.add(str(length), index["monomer"] * (length // 90) + marker + monomer)
    hits = index.search(monomer[-12:] + marker[:18], k=2, engine=engine)
    assert [(hit.start, hit.end, hit.cost) for hit in hits] == [
        (n - 12, n + 18, 0) for n in lengths
    ]
