"""The benchmark runs on tiny data, its own checks of the answers hold, and it keeps its page."""

import random
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

pytest.importorskip("sassy")
pytest.importorskip("edlib")

from tools.benchmark import __main__ as benchmark
from tools.benchmark.peers import Sassy, sassy_modes
from tools.benchmark.quickest import quickest
from tools.benchmark.tables import at_least, at_most

SAMPLED = SimpleNamespace(full=False)
TEXTS = [bytes(random.Random(seed).choices(b"ACGT", k=500)) for seed in range(64)]
PATTERNS = [TEXTS[number][100 : 120 + number % 3] for number in range(64)]
PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"


@pytest.mark.processes
@pytest.mark.parametrize("suite", benchmark.SUITES)
def test_each_suite_prints_a_table(suite, capsys):
    benchmark.main([suite, "--quick"])
    printed = capsys.readouterr().out
    if "was left out" in printed:
        pytest.skip(printed.strip().splitlines()[-1])
    assert re.search(r"\|---\|\n\| .*\d.* \|\n", printed)
    if suite in benchmark.GROUPS["page"]:
        (header,) = re.findall(r"^\|.*\n\|---.*\n", printed, re.MULTILINE)
        assert header in PAGE.read_text(encoding="utf-8")


class Scripted:
    """A mode that claims a time for each pair of a pattern and a text, and may lose its hits."""

    def __init__(self, name, seconds, is_right=True):
        self.name, self.seconds, self.is_right = name, seconds, is_right

    def __str__(self):
        return self.name

    def run(self, patterns, texts, k, threads):
        _, costs = Sassy("dna", "search").run(patterns, texts, k, threads)
        return self.seconds * len(patterns) * len(texts), costs if self.is_right else {}


@pytest.mark.parametrize("singly", [False, True])
def test_the_quickest_right_mode_is_named_and_scaled_up_from_its_sample(singly):
    modes = [Scripted("slow", 3), Scripted("wrong", 1, is_right=False), Scripted("quick", 2)]
    timing = quickest(SAMPLED, TEXTS, PATTERNS, 2, modes=modes, most=8000, singly=singly)
    assert timing == (2 * 64 * 64, "quick (quicker but wrong: wrong)")


def test_a_peer_that_never_agrees_stops_the_run():
    with pytest.raises(SystemExit, match="Inconsistent answers"):
        quickest(SAMPLED, TEXTS, PATTERNS, 2, modes=[Scripted("wrong", 1, is_right=False)])


@pytest.mark.parametrize(("suffix", "k", "count"), [(b"", 2, 7), (b"", 5, 7), (b"N", 4, 4)])
def test_each_mode_of_sassy_takes_patterns_of_mixed_lengths(suffix, k, count):
    patterns = [pattern + suffix for pattern in PATTERNS]
    modes = sassy_modes(patterns)
    assert len(modes) == count
    assert Sassy("iupac", "batch_patterns") in modes
    for mode in modes:
        assert quickest(SAMPLED, TEXTS, patterns, k, threads=2, modes=[mode]).mode == str(mode)


def test_a_missed_target_shows_in_its_cell():
    assert at_least(19.8, 30) == "19.8x, **misses ≥ 30x**"
    assert at_most(1.49, 1.3) == "1.49x, **misses ≤ 1.3x**"
    assert [at_least(30, 30), at_most(30, 30), at_most(30, None)] == ["30x"] * 3


def test_tables_are_written_between_their_markers(tmp_path, capsys):
    before, after = "Above\n<!-- tables: sizes -->\n", "<!-- end of tables -->\nBelow\n"
    (page := tmp_path / "page.md").write_text(f"{before}old\n{after}")
    benchmark.main(["sizes", "--quick", "--write", str(page)])
    printed = capsys.readouterr().out
    assert "## Index size" in printed
    assert page.read_text(encoding="utf-8") == before + printed + after


@pytest.mark.parametrize(
    ("suites", "message"), [([], "is unchanged: .* is missing"), (["sizes"], "has no place")]
)
def test_a_run_without_all_tables_leaves_the_page(suites, message, tmp_path):
    page = shutil.copy(PAGE, tmp_path)
    with pytest.raises(SystemExit, match=message):
        benchmark.main([*suites, "--data", str(tmp_path), "--write", page])
    assert Path(page).read_bytes() == PAGE.read_bytes()
