"""The band's short cuts and checkpoints, against the oracle's plain recurrence."""

import random

import numpy as np
import oracle
import pytest
from cases import assert_like_oracle, random_costs
from long_cases import table
from strings import edited, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._align.workspace import Workspace
from pmwed_slp._search.verifying import verifier


@pytest.fixture
def spaces(monkeypatch):
    """Collect the spaces that searches use, and let a test shrink their stores."""

    class Watched(list):
        rows = None

        def of_size(self, *sizes):
            workspace = Workspace.of_size(*sizes)
            workspace.rows[:], workspace.saved[:] = 0, 0
            self.append(workspace._replace(rows=workspace.rows[: self.rows]))
            return self[-1]

    monkeypatch.setattr(verifier, "Workspace", watched := Watched())
    return watched


@pytest.mark.parametrize("seed", range(12))
def test_tracing_from_checkpoints_gives_the_same_cigars(seed, spaces):
    rng = random.Random(seed)
    text = random_text(rng, 300) + tandem("CAG", 60) + random_text(rng, 200)
    index = pw.Index.from_sequences({"a": text})
    pattern, costs = edited(rng, text[30:-30], 2), pw.Costs(**random_costs(rng))
    options = {"k": 7, "costs": costs, "report": ("loci", "starts", "fragments")[seed % 3]}
    expected = table(index.search(pattern, **options))
    assert not any(workspace.saved[1:].any() for workspace in spaces)
    spaces.rows = 5
    assert table(index.search(pattern, **options)) == expected
    assert not expected or any(workspace.saved[1:].any() for workspace in spaces)


@pytest.mark.parametrize(
    "costs", [{}, {"transition": 1, "substitution": 2, "insertion": 3, "deletion": 2}]
)
def test_skipped_rows_lose_nothing(costs, spaces):
    rng = random.Random(1)
    text = random_text(rng, 420)
    records = {f"r{number}": edited(rng, text, 2) for number in range(3)}
    assert assert_like_oracle(records, text[8:-8], 6, costs) == 3
    assert all(np.count_nonzero(workspace.rows["apex"]) for workspace in spaces)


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
