import io

import edlib
import pytest

from tools.simulate import Model, ancestor, genomes, main, write_fasta
from tools.simulate_human import chromosomes


def test_a_seed_fixes_the_genomes():
    model = Model(length=500, population=4)
    assert list(genomes(30, model))[:20] == list(genomes(20, model))
    assert list(genomes(1, model)) != list(genomes(1, Model(length=500, seed=2)))


def test_each_kind_of_event_has_its_effect():
    quiet = {"length": 2000, "substitutions": 0, "indels": 0, "n_runs": 0}
    root = ancestor(Model(**quiet))

    def last(**events):
        return list(genomes(50, Model(**quiet | events)))[-1][1]

    assert last() == root and set(root) == set(b"ACGT")
    changes = {bytes(sorted(pair)) for pair in zip(root, last(substitutions=30), strict=True)}
    assert {b"AG", b"CT", b"AC"} <= changes
    with_indels = last(indels=3)
    assert len(with_indels) != len(root)
    assert edlib.align(with_indels, root)["editDistance"] < 300
    masked = last(n_runs=5, n_run_length=20)
    assert {ours for ours, its in zip(masked, root, strict=True) if ours != its} == {ord("N")}


@pytest.mark.parametrize(("width", "lines"), [(0, b"ACGTAC"), (3, b"ACG\nTAC"), (4, b"ACGT\nAC")])
def test_line_width(width, lines):
    stream = io.BytesIO()
    write_fasta(stream, [("a", b"ACGTAC")], width)
    assert stream.getvalue() == b">a\n" + lines + b"\n"


def test_the_command_writes_what_the_module_yields(capsysbinary):
    (_, first), (_, second) = genomes(2, Model(length=50))
    main(["--genomes", "2", "--length", "50"])
    assert capsysbinary.readouterr().out == b">simulated_1\n%s\n>simulated_2\n%s\n" % (
        first,
        second,
    )
    main(["--genomes", "2", "--length", "50", "--join"])
    assert capsysbinary.readouterr().out == b">simulated\n%s\n%s\n" % (first, second)


def test_a_simulated_human_has_gaps_and_masked_repeats_that_recur():
    records = dict(chromosomes(2_000_000))
    assert records == dict(chromosomes(2_000_000)) and len(records) == 24
    text = bytes(b"".join(records.values()))
    assert len(text) == pytest.approx(2_000_000, abs=24)
    assert text.count(b"N") / len(text) == pytest.approx(0.03, abs=0.002)
    assert sum(map(text.count, b"acgt")) / len(text) == pytest.approx(0.5, abs=0.04)
    words = [records["chr1"][at : at + 16] for at in range(60_000, 120_000, 100)]
    recurs = [bytes(word) for word in words if text.count(word) > 10]
    assert len(recurs) > 10 and not any(word.isupper() for word in recurs)
