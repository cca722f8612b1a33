"""The contexts against the plain letters: each position is in just one place, which spells it."""

import numpy as np
import pytest

from pmwed_slp._alphabets import DNA
from pmwed_slp._collection.collection import Collection
from pmwed_slp._grammar.symbols import run_periods
from pmwed_slp._grammar.text import Text
from pmwed_slp._search.corpus.contexts import NO_PLACE
from pmwed_slp._search.corpus.parents import occurrences
from tools.simulate import Model, genomes


@pytest.mark.parametrize("width", [32, 128])
@pytest.mark.parametrize("has_runs", [False, True])
def test_places_spell_their_contexts_and_cover_the_records(width, has_runs):
    records = dict(genomes(60, Model(length=1500, n_runs=0))) | {"empty": b"", "short": b"ACG"}
    first = records["simulated_1"]
    if has_runs:
        for word in (b"N", b"TTAGGG", first[:40], first[:300]):
            records[f"run {len(word)}"] = first[:700] + word * 90 + first[700:]
    collection = Collection.from_sequences(records, DNA)
    corpus = collection.corpus()
    contexts, parents = corpus.contexts(width), corpus.parents
    roots = np.append(np.arange(parents.first_record), parents.roots)
    counts, covered = occurrences(parents, range(len(records)), corpus.size), 0
    for start, body, place in contexts.distinct.tolist():
        while place != NO_PLACE:
            offset, node, place = contexts.places[place].tolist()
            text = Text(corpus.grammar, int(roots[node]))
            letters = text.letters(offset, min(offset + body + width - 1, len(text)))
            assert node >= parents.first_record or len(letters) == body + width - 1
            assert np.array_equal(letters, contexts.text[start : start + len(letters)])
            copies, period = 1, int(run_periods(corpus.grammar, roots[[node]])[0])
            if node < parents.first_record and period:
                copies += (len(text) - offset - len(letters)) // period
            covered += body * copies * int(counts[node])
    assert covered == corpus.size
