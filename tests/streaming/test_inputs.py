"""Files and pipes of every kind, wrong guesses, damage, and what the planner says."""

import gzip
import io
import random
import tracemalloc

import pytest
from command import command, output_of, write_records
from file_search import searched, tiny
from strings import random_text

import pmwed_slp as pw
from pmwed_slp._streaming import Needs, Settings
from tools import file_forms

GENOME = random_text(random.Random(1), 3000)
RECORDS = {"a": GENOME, "b": GENOME[:900].lower() + "NNNNN" + GENOME[900:2000]}
ASKED = "-p", GENOME[880:910], "-k", 5
FASTA = file_forms.fasta(RECORDS)
PROTEIN = random_text(random.Random(2), 3000, "ACDEFGHIKLMNPQRSTVWYU")
LONG = {"a": GENOME + "C" * 2_200_000 + "U"}  # longer than the alphabet is guessed from
MISLEADING = file_forms.fasta({**LONG, "b": PROTEIN + "L" * 2_500_000})
FORMS = {
    "fa.gz": gzip.compress(FASTA),
    "2bit": file_forms.twobit(RECORDS),
    "gb": file_forms.genbank(RECORDS),
    "fq": b"".join(
        b"@r\n%s\n+\n%s\n" % (GENOME[at:][:99].encode(), b"I" * 99) for at in range(800, 900, 9)
    ),
    "tar": file_forms.tarred({"x.fa": FASTA, "y.fa": FASTA}),
    "txt": GENOME.encode(),
    "slp": f'A = "{GENOME}"\nB = A^3\n'.encode(),
}


def by_index(tmp_path, inputs, *asked, stdin=b""):
    output_of("build", *inputs, "-o", tmp_path / "i.pmw", "--force", stdin=stdin)
    return output_of("search", tmp_path / "i.pmw", *asked)


@pytest.mark.parametrize("suffix", FORMS)
def test_every_form_as_a_file_and_on_a_pipe(tmp_path, suffix):
    (path := tmp_path / f"text.{suffix}").write_bytes(data := FORMS[suffix])
    for name, stdin in ((path, b""), ("-", data)):
        expected = by_index(tmp_path, [name], *ASKED, stdin=stdin)
        assert output_of("search", name, *ASKED, stdin=stdin) == expected
        assert expected.count("\n") > 2 - (suffix == "txt")


@pytest.mark.parametrize("pattern", [GENOME[100:130], PROTEIN[50:70], "ACNU"])
def test_a_wrong_guess_of_the_alphabet_is_put_right(tmp_path, pattern):
    (path := tmp_path / "stdin.fa").write_bytes(MISLEADING)
    expected = by_index(tmp_path, [path], "-p", pattern, "-k", 1)
    assert output_of("search", path, "-p", pattern, "-k", 1) == expected
    assert output_of("search", "-", "-p", pattern, "-k", 1, stdin=MISLEADING) == expected


def test_a_grammar_after_a_pipe(tmp_path):
    (grammar := tmp_path / "g.slp").write_bytes(FORMS["slp"])
    expected = by_index(tmp_path, ["-", grammar], *ASKED, stdin=FASTA)
    done = command("search", "-", grammar, *ASKED, "--explain", stdin=FASTA)
    assert done.output.decode() == expected
    assert "since a grammar is never spelled out" in done.messages


def test_what_cannot_be_read_again_is_refused(tmp_path, monkeypatch):
    (path := tmp_path / "text.fa").write_bytes(MISLEADING)
    (grammar := tmp_path / "g.slp").write_bytes(FORMS["slp"])
    done = command("search", path, "-f", "-", stdin=b">p\nACGTACGT\n")
    assert (done.status, done.output) == (1, b"")
    assert "give --alphabet protein" in done.messages

    def search(inputs, stdin):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        return searched(inputs, [GENOME[:30]], Settings(replay_bytes=1000))

    with pytest.raises(pw.Error, match="give --alphabet protein"):
        search("-", MISLEADING)
    with pytest.raises(pw.Error, match="give the grammar first"):
        search(["-", grammar], FASTA)
    found, *asked = search("-", FASTA)
    assert sum(len(batch.record) for batch in found.rows(*asked)) == 2


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(MISLEADING, 1)[:-30],
        file_forms.fasta(LONG) + b"AC\0GT\n",
        FORMS["2bit"][:-9],
        FORMS["fq"][:-9],
        b"\n",
    ],
    ids=["gz", "fasta", "2bit", "fastq", "blank"],
)
def test_damage_after_some_hits_leaves_no_output(tmp_path, data, threads):
    (path := tmp_path / "text").write_bytes(data)
    done = command("search", path, *ASKED, "-t", threads, "-o", tmp_path / "hits.tsv")
    assert done.status == 1
    assert done.messages == command("build", path, "-o", tmp_path / "i.pmw").messages
    assert list(tmp_path.iterdir()) == [path]
    assert command("search", "-", *ASKED, stdin=data)[:2] == (1, b"")


def test_refusals_depend_on_all_the_letters(tmp_path):
    path = write_records(tmp_path / "text.fa", {"a": LONG["a"] + "R" + GENOME})
    (matrix := tmp_path / "scores").write_text(
        " A C G T\n" + "".join(f"{a} {' '.join('01'[a == b] for b in 'ACGT')}\n" for a in "ACGT")
    )
    with pytest.raises(pw.Error, match="neither 'R' nor X"):
        pw.search(path, GENOME[:20], costs=pw.Costs.from_scores(matrix, gap=2))
    with pytest.raises(pw.Error, match="every position would match"):
        pw.search(path, "ACGT", k=4)


def test_a_p_value_gives_the_k_that_an_index_gets(tmp_path):
    rng, word = random.Random(4), GENOME[100:122]
    counts = {a: [rng.randint(1, 30) + 60 * (a == b) for b in word] for a in "ACGT"}
    rows = "".join(f"{a} [ {' '.join(map(str, own))} ]\n" for a, own in counts.items())
    (motifs := tmp_path / "m.jaspar").write_text(
        f">long\n{rows}>short\nA [ 9 ]\nC [ 0 ]\nG [ 0 ]\nT [ 0 ]\n"
    )
    asked = "--motifs", motifs, "--p-value", "0.002"
    expected = by_index(tmp_path, ["-"], *asked, stdin=FASTA)
    assert output_of("search", "-", *asked, stdin=FASTA) == expected
    assert expected.count("\n") > 10


def test_records_without_letters(tmp_path):
    path = write_records(tmp_path / "text.fa", {"a": "", "b": ""})
    assert not pw.search(path, "ACGT", k=1, circular=True)
    assert output_of("search", path, "-p", "ACGT", "--count") == "pattern\tcount\nACGT\t0\n"


def test_the_planner_sifts_for_few_patterns_and_compresses_repeats(tmp_path):
    rng = random.Random(3)
    copies = write_records(tmp_path / "copies.fa", dict.fromkeys(range(30), GENOME))
    unlike = write_records(tmp_path / "unlike.fa", {"a": random_text(rng, 90_000)})
    tandem = write_records(tmp_path / "tandem.fa", {"a": GENOME[:22] * 2000})
    primer, primers = [GENOME[:22]], [random_text(rng, 22) for _ in range(20)]

    def choices(path, patterns, **options):
        needs = Needs(rows=False, reasons=True)
        found, *asked = searched(path, patterns, tiny(2500, 2000), needs, k=4, threads=1, **options)
        said = found.explain(*asked)[0]
        return "chose to compress" in said, "letters in place" in said

    assert choices(copies, primer) == (False, True)
    assert choices(copies, primer, engine="sweep") == (True, False)
    assert choices(copies, primers) == (True, False)
    assert choices(unlike, primers) == (True, True)
    assert choices(tandem, primer) == (True, True)
    assert "letters in place" in command("search", copies, "-p", *primer, "--explain").messages
    assert "chose to compress" in command("variants", copies, "-p", *primer, "--explain").messages


def test_the_library_takes_indexes_fragments_and_limits(tmp_path):
    index = pw.build(path := write_records(tmp_path / "text.fa", RECORDS))
    index.save(saved := tmp_path / "text.pmw")
    expected = list(index.search(fragment := index["a"][10:500], k=2))
    assert list(pw.search(saved, fragment, k=2)) == list(pw.search(path, fragment, 2)) == expected
    assert not pw.search(path, fragment * 10**9)
    with pytest.raises(pw.Error, match="is dna, so it cannot be searched as bytes"):
        pw.search(saved, "ACGT", alphabet="bytes")
    with pytest.raises(pw.Error, match="Hits holds at most 100"):
        searched(path, ["A"], Settings(), Needs(most_rows=100))


@pytest.mark.parametrize("shape", ["one record", "reads"])
def test_memory_does_not_follow_the_text(tmp_path, shape):
    def peak(copies):
        with open(path := tmp_path / "text.fa", "w") as file:
            file.write(f">hit\n{GENOME}\n>long\n")
            for copy in range(copies):
                names = (f">{copy}.{n}\n" * (shape == "reads") for n in range(10_000))
                file.writelines(f"{name}{'acgTT' * 20}\n" for name in names)
        tracemalloc.start()
        try:
            assert len(pw.search(path, GENOME[:30], k=2, threads=1)) == 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(3)  # whatever is loaded once
    assert peak(30) < peak(6) + 3_000_000
