"""The benchmark runs on tiny data, and its own checks of the answers hold."""

import re

import pytest

pytest.importorskip("sassy")
pytest.importorskip("edlib")

from tools.benchmark import __main__ as benchmark
from tools.benchmark import peers


@pytest.mark.processes
@pytest.mark.parametrize("suite", benchmark.SUITES)
def test_each_suite_prints_a_table(suite, capsys):
    benchmark.main([suite, "--quick"])
    assert re.search(r"\|---\|\n\| .*\d.* \|\n", capsys.readouterr().out)


def test_a_wrong_answer_stops_the_run(monkeypatch):
    monkeypatch.setitem(peers.PEERS, "sassy", lambda pattern, texts, k: (1.0, {}))
    with pytest.raises(SystemExit, match="Inconsistent answers"):
        benchmark.main(["search", "--quick"])
