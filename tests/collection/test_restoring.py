"""Files come back byte for byte, under safe paths; whatever does not is said."""

import gzip
import os
import random
from pathlib import Path

import pytest
from command import command, output_of, rows_of

import pmwed_slp as pw
from pmwed_slp._collection.building import compressed
from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._collection.spelling import AS_READ, Speller
from pmwed_slp._readers.intake import Intake
from pmwed_slp._records import Records
from tools.file_forms import zipped

ODD_FILES = {
    "plain.fa": b">a one\nACGT\nAC\n>b\n>c\nacgu\n",
    "windows.fa": b"\xef\xbb\xbf>d\r\nACGT\r\nACGT\r\nA\r\n\r\n>e\r\nAC",
    "mac.fa": b">f\rACGT\rACGTA\r",
    "titled.fa": b"My genomes\n\n; a comment\n>g\n 1 ACGT ACGT\n 9 AC\n#note\n\n\n>h",
    "bare.fa": b"\nACGTACGTACGT\nACGTACGTAC\n",
    "wide.fa": "\ufeff>i \u00e9\U0001f9ec\r\nACGT\r\n".encode("utf-16-be"),
    "marks.fa": b"\xef\xbb\xbf" * 2 + b">j\nACGT\n\x1a",
    "deep/down/empty.fa": b"",
    "deep/blank.fa": b" \n\r\n",
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
    return list(files)


def contents(folder):
    files = filter(Path.is_file, Path(folder).rglob("*"))
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def altered(path, **changes):
    index = load(path)
    columns = index.records.columns
    records = Records(columns._replace(files=columns.files._replace(**changes)))
    Collection(index.alphabet, index.arena, index.roots, records).save(path)


def random_fasta(rng):
    fillers = ["\n", "\r\n", "\r", "\n\n", " \n", "\n;why\n", " ", "\n 61 ", "\t\r\n"]
    parts = [rng.choice(["", "", "\n", "A title\n# more\n "])]
    for number in range(rng.randint(1, 4)):
        usual, width, oddness = rng.choice(fillers[:3]), rng.randint(1, 80), rng.choice([0, 0.3])
        parts += [f">r{number} x", usual]
        sizes = [width] * rng.randint(0, 5) + [rng.randint(1, width + 1)] * rng.randint(0, 1)
        for size in sizes:
            size = rng.randint(1, 90) if rng.random() < oddness else size
            parts.append("".join(rng.choices(rng.choice(["ACGT", "acgt", "ACGUaut-"]), k=size)))
            parts.append(rng.choice(fillers) if rng.random() < oddness else usual)
        parts.append("" if parts[-1] == usual else "\n")
    return "".join(parts[: rng.choice([None, -2])]).encode()


def test_any_layout_comes_back_however_it_is_cut():
    for seed in range(300):
        rng = random.Random(seed)
        text, size = random_fasta(rng), rng.choice([1, 7, 150, 10**6])
        chunks = [text[at : at + size] for at in range(0, len(text), size)]
        intake = Intake.of(write({"a.fa": text}), format="fasta")
        [item] = intake.inputs
        index = compressed(intake._replace(inputs=[item._replace(chunks=chunks.__iter__)]), 1)
        speller = Speller(index)
        records = speller.whole(range(len(index.records)), AS_READ)
        spelled = b"".join(speller.chunks(records, size=rng.choice([3, 61, 10**6])))
        assert index.records.columns.files.leads + spelled == text, seed


@pytest.mark.parametrize("alphabet", ["dna", "protein", "bytes"])
def test_odd_files_come_back(alphabet):
    output_of("build", *write(ODD_FILES), "--alphabet", alphabet, "-o", "x.pmw")
    assert command("check", "x.pmw") == (0, b"x.pmw: OK\n", "")
    assert command("extract", "x.pmw", "--to", "out").messages.endswith(": wrote 9 files to out\n")
    assert contents("out") == ODD_FILES
    output_of("prepare", "x.pmw")
    pw.load("x.pmw").extract(to="again")
    assert contents("again") == ODD_FILES


def test_odd_lines_cost_only_where_they_occur():
    rng = random.Random(1)
    letters = "".join(rng.choices("ACGT", k=3000))
    lines = [
        [f">r{it}", *(letters[at : at + 60] for at in range(0, 2000 + it, 60))] for it in range(500)
    ]
    plain = "".join(line + "\n" for record in lines for line in record).encode()
    sizes = []
    for text in plain, plain.replace(b"\n", b"\r\n"), plain.replace(b"\n>", b"\n\n>"):
        pw.build(write({"a.fa": text})).save("x.pmw")
        sizes.append(os.path.getsize("x.pmw"))
        assert bool(load("x.pmw").records.columns.lines.fillers) == (text != plain)
    assert max(sizes) < sizes[0] + 500


def test_a_source_tree_comes_back_with_its_empty_files():
    tree = {"v1/a/models.py": b"x = 1\r\n\xff", "v1/a/__init__.py": b"", "v2/a/models.py": b"y\n"}
    write(tree)
    done = command("build", "v1", "v2", "--names", "path", "-o", "x.pmw")
    assert "one sample" not in done.messages
    assert list(pw.load("x.pmw")) == ["v1/a/models.py", "v2/a/models.py"]
    output_of("extract", "x.pmw", "--to", "out")
    assert contents("out") == tree


def test_paths_and_what_names_a_sample(tmp_path, monkeypatch):
    fasta = b">NODE_1\nACGT\n"
    write({"run/iso1/contigs.fasta": fasta, "run/iso 2/contigs.fasta.gz": gzip.compress(fasta)})
    write({"run.zip": zipped({"in/a.fa": fasta + b">b\nAC\n"})})
    inputs = "run/iso1/contigs.fasta", "./run/iso 2/", tmp_path / "run.zip"
    assert "'contigs'; --names folder" in command("build", *inputs, "-o", "x.pmw").messages
    assert output_of("info", "x.pmw", "--files").splitlines() == [
        "path\tsample\trecords\tletters",
        "run/iso1/contigs.fasta\tcontigs\t1\t4",
        "run/iso 2/contigs.fasta.gz\tcontigs\t1\t4",
        "run.zip/in/a.fa\ta\t2\t6",
    ]
    assert list(pw.build(inputs, names="folder").samples) == ["iso1", "iso 2", "in"]
    hits = rows_of("search", *inputs, "--names", "folder", "-p", "ACGT", "--best")
    assert [hit["record"] for hit in hits] == ["iso1#NODE_1", "iso 2#NODE_1", "in#NODE_1"]
    output_of("extract", "x.pmw", "--to", "out", "--only", "contigs")
    assert contents("out") == {"run/iso1/contigs.fasta": fasta, "run/iso 2/contigs.fasta": fasta}
    monkeypatch.chdir("run/iso1")
    for inputs, paths in [
        (["contigs.fasta", "../iso 2"], ["iso1/contigs.fasta", "iso 2/contigs.fasta.gz"]),
        (["../../run.zip"], ["run.zip/in/a.fa"]),
    ]:
        pw.build(inputs).save("y.pmw")
        assert [row["path"] for row in rows_of("info", "y.pmw", "--files")] == paths
    assert command("search", "../../x.pmw", "--names", "path", "-p", "ACGT").status == 2
    with pytest.raises(pw.Error, match="file, folder or path"):
        pw.build("contigs.fasta", names="parent")


def test_what_does_not_come_back_is_said():
    files = {"a.fa": b">a\r\nAC-GT\r\n", "b.fa": b">b\r\nAC\r\n", "c.fq": b"@c\nACGT\n+\nIIII\n"}
    files |= {"d.slp": b'Q = "AC"^2\n', "e.fasta": gzip.compress(b">e\nAC\n")}
    built = command("build", *write(files), "--drop-gaps", "-o", "x.pmw")
    for done in built, command("extract", "x.pmw", "--to", "out"), command("check", "x.pmw"):
        for remark in "line breaks of a.fa were", "format of c.fq, d.slp was", "of e.fasta was":
            assert remark in done.messages and "of b.fa" not in done.messages and not done.status
    found = contents("out")
    assert (found["a.fa"], found["b.fa"]) == (b">a\nACGT\n", files["b.fa"])
    assert found["c.fq"] == b">c\nACGT\n" and found["d.slp"].endswith(b"\nACAC\n")


def test_without_a_path_a_file_is_named_after_its_sample(caplog):
    output_of("build", "-", "-o", "x.pmw", stdin=b">a\r\nACGT")
    index = pw.load("x.pmw")
    index.add("b", "GG")
    index.add("c", "TT")
    index.extract(to="out")
    assert contents("out") == {"stdin.fa": b">a\r\nACGT", "memory.fa": b">b\nGG\n>c\nTT\n"}
    assert "only the headers and letters of the sample memory" in caplog.text
    assert rows_of("info", "x.pmw", "--files")[0]["path"] == "."


@pytest.mark.parametrize(
    "path, said",
    [
        *(
            (it, "could lead out")
            for it in ["../b.fa", "x/../../b.fa", "{}/b.fa", "x//b", "...gz/.."]
        ),
        ("b" * 300, "too long"),
        ("a.fa.gz", "two files would be written as 'a.fa'"),
        ("a.fa/b.fa", "both a file and a folder"),
        ("link/b.fa", "is a link"),
        ("folder", "is a folder"),
    ],
)
def test_an_unsafe_path_is_refused_before_anything_is_written(path, said, tmp_path):
    output_of("build", *write({"a.fa": b">a\nAC\n", "c.fa": b">c\nGT\n"}), "-o", "x.pmw")
    altered("x.pmw", paths=f"a.fa\0{path.format(tmp_path)}\0".encode())
    os.makedirs("out/folder")
    os.symlink("..", "out/link")
    done = command("extract", "x.pmw", "--to", "out", "--force")
    assert done.status == 1 and said in done.messages
    assert sorted(os.listdir("out")) == ["folder", "link"] and not os.path.exists("b.fa")


def test_only_force_replaces_a_file_and_it_follows_no_link():
    files = {"a.fa": b">a\nAC\n", "b.fa": b">b\nGT\n", "c.fa": b">c\nTT\n"}
    output_of("build", *write(files), "-o", "x.pmw")
    write({"precious": b"keep", "out/other": b""})
    os.symlink("../precious", "out/b.fa")
    os.link("precious", "out/c.fa")
    assert "--force" in command("extract", "x.pmw", "--to", "out").messages
    assert not os.path.exists("out/a.fa")
    output_of("extract", "x.pmw", "--to", "out", "--force")
    assert contents("out") == files | {"other": b""} and Path("precious").read_bytes() == b"keep"
    for wrong in ["a"], ["-o", "y.fa"]:
        assert command("extract", "x.pmw", "--to", "new", *wrong).status == 2


def test_a_wrong_layout_is_found_by_every_command_that_relies_on_it():
    output_of("build", *write({"a.fa": b"Title\n>a\nAC\n>b\nGT\n"}), "-o", "x.pmw")
    altered("x.pmw", leads=b"Tytle\n")
    for line in "check x.pmw", "extract x.pmw --to out", "remove x.pmw b":
        done = command(*line.split())
        assert done.status == 1 and "damaged" in done.messages
    assert os.listdir("out") == []


def test_a_giant_grammar_does_not_fill_the_disk():
    output_of("build", *write({"g.slp": b'Q = "ACG"^100000000000000000\n'}), "-o", "x.pmw")
    assert "more than the disk" in command("extract", "x.pmw", "--to", "out").messages


def test_stranded_regions():
    output_of("build", *write({"a.fa": b">a\nAACcg\nRTU\n"}), "--alphabet", "dna", "-o", "x.pmw")
    write({"r.bed": b"a\t1\t8\tthe gene\t0\t-\na\t0\t2\tx\t0\t+\na\t0\t3\n"})
    printed = output_of("extract", "x.pmw", "-r", "r.bed", "--stranded")
    assert printed == ">a:2-8/rc\nAAYcg\nGT\n>a:1-2\nAA\n>a:1-3\nAAC\n"
    assert output_of("extract", "x.pmw", "-r", "r.bed").startswith(">a:2-8\nACcgR\nTU\n")
    letters = pw.load("x.pmw").extract(region_file="r.bed", stranded=True)
    assert letters == {"a:2-8/rc": "AAYcgGT", "a:1-2": "AA", "a:1-3": "AAC"}
    write({"r.bed": b"a\t1\t8\tx\t0\tminus\n"})
    assert "line 1" in command("extract", "x.pmw", "-r", "r.bed", "--stranded").messages
    assert command("extract", "x.pmw", "--stranded").status == 2


def test_files_that_would_get_one_name_are_named_before_the_originals_are_deleted():
    files = write({"a.fa": b">a\nAC\n", "a.fa.gz": gzip.compress(b">b\nGT\n")})
    for done in command("build", *files, "-o", "x.pmw"), command("check", "x.pmw"):
        assert "one at a time, chosen with --only: a.fa" in done.messages and not done.status
    assert "--only" not in command("build", "a.fa", "-o", "y.pmw").messages
    assert "already has a file a.fa," in command("append", "y.pmw", "a.fa.gz").messages
    output_of("extract", "y.pmw", "--to", "out", "--only", "b")
    assert contents("out") == {"a.fa": b">b\nGT\n"}


def test_replacing_samples_is_advised_only_where_it_spares_other_files():
    files = write({"iso1/contigs.fa": b">a\nAC\n", "iso2/contigs.fa": b">b\nGT\n"})
    output_of("build", *files, "-o", "shared.pmw")
    output_of("build", *files, "-o", "apart.pmw", "--names", "folder")
    for content, said in (b">a\nAC\n", "twice"), (b">a\nACC\n", "has both"):
        write({files[0]: content})
        for index, names, is_advised in ("shared", "file", False), ("apart", "folder", True):
            messages = command("append", f"{index}.pmw", files[0], "--names", names).messages
            assert said in messages and ("--replace samples" in messages) == is_advised
    assert "--replace" not in command("append", "apart.pmw", files[1]).messages
    done = command("append", "shared.pmw", files[0], "--replace", "samples")
    assert "2 were removed: iso1/contigs.fa, iso2/contigs.fa" in done.messages
