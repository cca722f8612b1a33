"""The parts of the cluster code that need no cluster: pages of rows, and shares of inputs."""

import pickle
import random

import numpy as np
import pytest

from pmwed_slp._arrays import Strings
from pmwed_slp._cluster.building import shares
from pmwed_slp._cluster.pages import START, Pager
from pmwed_slp._errors import LimitError
from pmwed_slp._readers.inputs import Input
from pmwed_slp._search.listing.batch import Batch

ROWS = [0, 7, 1, 0, 0, 30, 4, 0]  # per pattern
WORDS = Strings.of([b"zero", b"one", b"two"])


def rows_in(batches):
    return [
        (batch.pattern, *row, batch.cigars.at(variant), matches.at(variant))
        for batch in batches
        for matches in [batch.matches()]
        for *row, variant in zip(*(column.tolist() for column in batch[1:7]), strict=True)
    ]


def search(rng, first_pattern=0, matches=lambda: WORDS):
    """The same rows each time, but cut into batches at random."""
    for pattern, count in enumerate(ROWS[first_pattern:]):
        for rows in np.split(np.arange(count), sorted(rng.choices(range(count + 1), k=3))):
            yield Batch(pattern, rows, rows, rows + 5, rows % 2, rows, rows % 3, WORDS, matches)


@pytest.mark.parametrize("seed", range(30))
def test_pages_hold_each_row_once_whichever_pager_makes_them(seed):
    rng = random.Random(seed)
    pagers, batches, place, pages = {}, [], START, 0
    while place is not None:
        worker = rng.randrange(3)
        if worker not in pagers or rng.random() < 0.3:
            pagers[worker] = Pager(search(rng, place[0]), place[0])
        page = pickle.loads(pickle.dumps(pagers[worker].page(place, rng.choice([1, 400]), True)))
        batches, place, pages = batches + page.batches, page.following, pages + 1
    assert pages > 2 and rows_in(batches) == rows_in(search(rng))


def test_matches_that_cannot_be_held_fail_only_when_asked_for():
    def refuse():
        raise LimitError("too long")

    page = Pager(search(random.Random(1), 0, refuse), 0).page(START, 1, True)
    with pytest.raises(LimitError, match="too long"):
        page.batches[0].matches()


@pytest.mark.parametrize(
    ("sizes", "threads", "expected"),
    [
        ([5], 8, [[5]]),
        ([5, 5, 5, 5], 2, [[5, 5], [5, 5]]),
        ([5, 5, 5], 1, [[5, 5, 5]]),
        ([90, 2, 3, 4], 2, [[90], [2, 3, 4]]),
        ([0, 0, 9, 0, 9, 0], 6, [[0, 0, 9, 0], [9, 0]]),
        ([3 << 30] * 3, 1, [[3 << 30]] * 3),
    ],
)
def test_shares_keep_the_order_and_none_is_blank(sizes, threads, expected):
    inputs = [Input("", "fasta" if size else "blank", size, None) for size in sizes]
    assert [[item.size for item in group] for group in shares(inputs, threads)] == expected
