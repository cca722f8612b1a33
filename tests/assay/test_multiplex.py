"""`pcr --multiplex` against trying every pair of hits."""

import itertools
import random

import pytest
from command import rows_of, write_records
from genetics import changed, letters
from oracle import reverse_complement

import pmwed_slp as pw

OLIGOS = {name: letters(16, name) for name in "a-F a-R a-P b-F b-R b-P c-F c-R".split()}


@pytest.mark.parametrize("circular", [False, True])
def test_any_two_primers_pair(tmp_path, circular):
    rng = random.Random(3)

    def copy(oligo):
        oligo = changed(oligo, *rng.sample(range(2, 14), rng.randrange(2)))
        return rng.choice([str, reverse_complement])(oligo) + letters(30, rng.random())

    used = [*OLIGOS.values()][:-1]
    records = {f"r{at}": "".join(map(copy, rng.choices(used, k=8))) for at in range(12)}
    index, file = pw.Index.from_sequences(records), write_records(tmp_path / "oligos.fa", OLIGOS)
    hits = {name: list(index.search(it, k=1, circular=circular)) for name, it in OLIGOS.items()}
    probes, expected = hits.pop("a-P") + hits.pop("b-P"), []
    for left, right, (record, text) in itertools.product(hits, hits, records.items()):
        turns, found = [0, len(text)][: 1 + circular], []
        for ours, theirs, turn in itertools.product(hits[left], hits[right], turns):
            start, end = ours.start, theirs.end + turn
            is_pair = ours.record == theirs.record == record and ours.strand + theirs.strand == "+-"
            if is_pair and start <= theirs.start + turn and end - start <= 120:
                inside = [
                    it.cost
                    for it, shift in itertools.product(probes, turns)
                    if it.record == record and start <= it.start + shift and it.end + shift <= end
                ]
                costs = ours.cost, theirs.cost, min(inside, default=None)
                found.append((f"{left}+{right}", record, "+", start, end, end - start, *costs))
        expected += sorted(found)
    table = index.pcr(file=file, k=1, max_length=120, circular=circular, multiplex=True)
    assert [(it.assay, *it[2:]) for it in table] == expected
    assert {"a-F+a-F", "a-F+b-F"} & {it[0] for it in expected} and len(expected) > 20
    options = "-f", file, "-k", 1, "--max-length", 120, "--multiplex", *["--circular"] * circular
    rows = rows_of("pcr", write_records(tmp_path / "g.fa", records), *options)
    assert [(it["assay"], int(it["end"])) for it in rows] == [(it[0], it[4]) for it in expected]
