"""The band's short cuts and checkpoints, against the oracle's plain recurrence."""

import random

import oracle
import pytest
from cases import assert_like_oracle
from strings import edited, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._align.workspace import Workspace


@pytest.mark.parametrize("report", ["loci", "starts", "fragments"])
def test_tracing_from_checkpoints_gives_the_same_cigars(report):
    """With a dearer insertion of N no row is skipped, and the rows outgrow their store."""
    rng = random.Random(report)
    text = random_text(rng, 70_000) + tandem("CAG", 60) + random_text(rng, 70_000)
    index = pw.Index.from_sequences({"a": text, "b": "N"}, "dna")
    pattern = edited(rng, text[30:-30], 4)
    assert len(Workspace.of_size(len(pattern), len(text), 10, 5, 1).rows) < len(pattern) / 2
    skipping, storing = (
        list(index.search(pattern, k=5, costs=costs, report=report, engine="seeds"))
        for costs in (pw.Costs(), pw.Costs(table={("", "N"): 2}))
    )
    assert skipping and skipping == storing


@pytest.mark.parametrize(
    "costs", [{}, {"transition": 1, "substitution": 2, "insertion": 3, "deletion": 2}]
)
def test_skipped_rows_lose_nothing(costs):
    rng = random.Random(1)
    text = random_text(rng, 420)
    records = {f"r{number}": edited(rng, text, 2) for number in range(3)}
    assert assert_like_oracle(records, text[8:-8], 6, costs) == 3


def test_a_second_locus_in_the_window_of_a_long_pattern():
    """In a tandem repeat, an alignment that never touches the best one is cheap too."""
    rng = random.Random(2)
    text = edited(rng, tandem("ACGGT", 190), 0, places=[95])
    assert assert_like_oracle({"a": text}, tandem("ACGGT", 150), 4, {}) > 4


def test_furthest_reaching_diagonals_would_be_wrong():
    """The cheap way round is to leave a match early, since gaps cost by the letter."""
    flank, costs = random_text(random.Random(3), 120), {"substitution": 9, "deletion": 9}
    costs["table"] = {("A", ""): 1, ("C", "A"): 1}
    pattern, text = flank[:60] + "GAACT" + flank[60:], flank[:60] + "GAAT" + flank[60:]
    assert oracle.search_all_reports({"a": text}, pattern, 2, "dna", costs)["loci"][0].cost == 2e6
    assert assert_like_oracle({"a": text}, pattern, 2, costs, engines=("scan", "seeds", "pillar"))
