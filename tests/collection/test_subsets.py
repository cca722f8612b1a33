"""A subset has the rows of the whole index, and a removal leaves what a build of the rest gives."""

import json
import os
import pickle
import random
from pathlib import Path
from unittest import mock

import pytest
from command import command, output_of, rows_of, write_records

import pmwed_slp as pw
from tools.simulate import Model, ancestor, genomes

MODEL = Model(length=1500, substitutions=8, indels=1, n_run_length=60)
GENOMES = {name: text.decode() for name, text in genomes(12, MODEL)}
ROOT = ancestor(MODEL).decode()
FORWARD, REVERSE = ROOT[300:322], ROOT[500:522].translate(str.maketrans("ACGT", "TGCA"))[::-1]
ASSAY = "--forward", FORWARD, "--reverse", REVERSE, "-k", 1
FILES = {
    "a.fa": {"shared": ROOT, **dict(list(GENOMES.items())[:6]), "empty": ""},
    "b.fa": {"shared": ROOT[310:] + ROOT[:310], "masked": ROOT[:290] + "N" * 40 + ROOT[330:]},
    "c.fa": {**dict(list(GENOMES.items())[6:]), "repeat": "TTAGGG" * 200},
}


@pytest.fixture(autouse=True)
def index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index = pw.build([write_records(Path(name), records) for name, records in FILES.items()])
    index.save("x.pmw")
    return index


@pytest.mark.parametrize(
    "options",
    [
        *({"engine": engine} for engine in ("auto", "scan", "seeds", "pillar", "sweep")),
        {"best": True},
        {"report": "fragments"},
        {"circular": True},
        {"circular": True, "best": True},
        {"overhang": 0.1},
    ],
    ids=str,
)
def test_a_selection_has_the_rows_of_the_whole(index, options):
    patterns = [FORWARD, REVERSE, "TTAGGG" * 6, ROOT[100:700], GENOMES["simulated_3"][900:930]]
    rng, whole = random.Random(1), list(index.search(patterns, 2, **options))
    for size in 0, 1, 1, 3, 8, len(index):
        ids = rng.sample(list(index), size)
        view, expected = index.select(ids), [hit for hit in whole if hit.record in ids]
        found = list(view.search(patterns, 2, **options))
        assert found == expected and [it.match for it in found] == [it.match for it in expected]
        assert view.count(patterns, 2, **options) == len(expected)
    assert list(index.search(patterns, 2, **options)) == whole


def test_a_prepared_index_finds_the_same_names():
    rng = random.Random(2)
    sizes = 1, 2, 7, 8, 9, 16, 17, 40
    ids = ["".join(rng.choices("ab#\u00e9", k=rng.choice(sizes))) for _ in range(300)]
    ids = list(dict.fromkeys([*ids, "x" * 200 + "1", "x" * 200 + "2", "@at"]))
    pw.Index.from_sequences(dict.fromkeys(ids, "ACGT")).save("many.pmw")
    pw.prepare("many.pmw")
    for size in 1, 2, 30, len(ids):
        chosen = rng.sample(ids, size)
        Path("list.txt").write_text("\n".join(["# a comment", *chosen]), "utf-8")
        for names in chosen, "@list.txt":
            assert list(pw.load("many.pmw").select(names)) == sorted(chosen, key=ids.index)
    for unknown in "x" * 200 + "3", "\ud800", "":
        with pytest.raises(pw.Error, match="neither a record's id nor a sample"):
            pw.load("many.pmw").select([ids[0], unknown])


def test_a_selection_is_an_index(index):
    view = index.select(["b", "repeat"])
    assert list(view) == ["b#shared", "masked", "repeat"] and view["masked"] == index["masked"]
    assert view.occurrences("TTAGGG" * 3) == {"repeat": [range(0, 1183, 6)]}
    assert list(view.select("b#shared")) == ["b#shared"]
    assert view.extract("masked:289-292") == ROOT[288:290] + "NN"
    assert pickle.loads(pickle.dumps(view)).search(FORWARD, circular=True)[0].record == "b#shared"
    index.add("later", ROOT)
    assert view.count(ROOT[400:430]) == 2
    for change in lambda: view.add("x", "A"), lambda: view.remove("masked"):
        with pytest.raises(pw.Error, match="cannot change"):
            change()
    for wrong, said in ("simulated_1", "neither"), (None, "a name is"), ("shared", "'b#shared'"):
        with pytest.raises(pw.Error, match=said):
            view.select(wrong)


def test_odd_ids_survive_a_selection():
    names = ["a\0b", "é", "", "@home", "c"]
    index = pw.Index.from_sequences(dict.fromkeys(names, "ACGT"))
    assert list(index.select(names[:4])) == names[:4] and list(index.select(names[1:])) == names[1:]


def test_counts_in_giant_records_stay_cheap():
    index = pw.Index.from_sequences({"small": "TTAGGG" * 4}, alphabet="dna")
    for number in range(9):
        index.add(f"r{number}", index.fragment("TTAGGG") * (10**17 + number))
    assert index.select(["r2", "small"]).count("TTAGGGTTA") == 10**17 + 1 + 3
    assert index.select(list(index)[1:]).count("TTAGGGTTA") == 9 * 10**17 + 27
    assert index.select("small").search("TTAGGGTTA").starts.tolist() == [0, 6, 12]
    assert len(index.select("small").assay("TTAGGG", "CCCTAA")) == 1


@pytest.mark.parametrize("source", ["x.pmw", "prepared", "files", "shards"])
def test_only_limits_the_commands_that_search(source):
    if source == "prepared":
        output_of("prepare", "x.pmw")
    sources, ids = list(FILES) if source == "files" else ["x.pmw"], {"a#shared", "masked"}
    if source == "shards":
        sources = [f"{name}.pmw" for name in FILES]
        for name in FILES:
            pw.build(name).save(f"{name}.pmw")
            pw.prepare(f"{name}.pmw")
    Path("list.txt").write_bytes(b"# chosen\r\nmasked\r\n\r\n")
    for name, column, *options in [
        ("search", "record", "-p", FORWARD, "-k", 2),
        ("pcr", "record", *ASSAY),
        ("assay", "genome", *ASSAY, "--genomes"),
        ("variants", "record", "-p", FORWARD, "--missing"),
    ]:
        expected = [row for row in rows_of(name, *sources, *options) if row[column] in ids]
        only = "--only", "@list.txt", "--only", "a#shared"
        assert rows_of(name, *sources, *options, *only) == expected != []


def test_a_genome_alone_keeps_the_verdict_that_the_others_make_possible():
    [row] = rows_of("assay", "x.pmw", *ASSAY, "--only", "masked", "--html", "page.html")
    assert (row["verdict"], row["genomes"], row["percent"]) == ("unknown", "1", "100.00")
    [row] = rows_of("variants", "x.pmw", "-p", FORWARD, "--only", "repeat", "--per", "sample")
    assert (row["site"], row["records"]) == ("unplaced", "1")


def test_only_limits_the_other_commands(index):
    only = "--only", "b"
    assert output_of("extract", "x.pmw", *only) == Path("b.fa").read_text()
    assert [it["record"] for it in rows_of("info", "x.pmw", "--records", *only)] == [
        "b#shared",
        "masked",
    ]
    assert json.loads(output_of("info", "x.pmw", "--json", "--files", *only))["letters"] == 3000
    output_of("export", "x.pmw", "-o", "b.slp", *only)
    assert list(pw.build("b.slp")) == ["b#shared", "masked"]
    output_of("merge", "x.pmw", "-o", "b.pmw", *only)
    pw.build("b.fa").save("built.pmw")
    assert Path("b.pmw").read_bytes() == Path("built.pmw").read_bytes()
    assert command("merge", "x.pmw", "-o", "x.pmw", "--force", *only).status == 2
    assert command("check", "x.pmw", *only).status == 0
    done = command("extract", "x.pmw", "--to", "out", "--only", "masked")
    assert "only the chosen records of b.fa" in done.messages
    assert Path("out/b.fa").read_text() == f">masked\n{FILES['b.fa']['masked']}\n"
    Path("list.txt").write_text("masked\nnone\n")
    for name in "info", "check", "extract", "export":
        done = command(name, "x.pmw", "--only", "@list.txt")
        assert (done.status, done.output) == (1, b"") and "list.txt, line 2" in done.messages


@pytest.mark.parametrize(
    "options, numbers",
    [
        ("--where clade=A", [1, 3, 5]),
        ("--where CLADE=A --where clade=B --where region=north", [1, 2]),
        ("--since 2024-03-15", [2, 3, 5]),
        ("--since 2024-03", [1, 2, 3, 4, 5]),
        ("--since 2024 --where clade=B", [2, 4, 6]),
        ("--since 2024-03-15 --only simulated_2 --only simulated_4", [2]),
    ],
)
def test_where_and_since(options, numbers):
    dates = "2024-03-14 15.03.2024 31/03/2024 2024-03-XX 2025 2024".split()
    rows = [
        f"simulated_{at},{'BA'[at % 2]},{'north' if at < 3 else 'south'},{date}\n"
        for at, date in enumerate(dates, 1)
    ]
    Path("m.csv").write_text("".join(["id,clade,region,date\n", *rows]))
    line = "assay", "x.pmw", *ASSAY, "--metadata", "m.csv", "--genomes", "--group", "clade"
    names = [f"simulated_{number}" for number in numbers]
    expected = [row for row in rows_of(*line) if row["genome"] in names]
    assert rows_of(*line, *options.split(), "--html", "page.html") == expected


def test_conditions_that_cannot_be_met_are_refused(index):
    Path("m.csv").write_text("id,clade,date\nmasked,A,2020-01-01\n")
    [row] = index.assay(FORWARD, REVERSE, metadata="m.csv", where={"clade": ["A"]}, since="2020")
    assert row.genomes == 1
    for keywords, said in [
        ({"where": "clade"}, "like clade=21K"),
        ({"where": "kind=A"}, "no column 'kind'"),
        ({"where": "clade=a"}, "no genome has 'a'"),
        ({"since": "2020-13"}, "cannot read --since"),
        ({"since": "2021"}, "the latest is 2020-01-01"),
        ({"since": "2021", "metadata": None}, "give --metadata"),
    ]:
        with pytest.raises(pw.Error, match=said):
            index.assay(FORWARD, REVERSE, **{"metadata": "m.csv", **keywords})


def test_a_removal_leaves_what_a_build_of_the_rest_gives(index):
    output_of("prepare", "x.pmw")
    done = command("remove", "x.pmw", "b", "simulated_2", "repeat")
    for said in (
        "removed 4 records",
        "1 whole sample: b",
        "a#shared is now shared",
        "deleted x.pmw.p",
    ):
        assert said in done.messages
    assert sorted(os.listdir()) == [*FILES, "x.pmw"]
    fragment = index["masked"]
    index.remove(["b", "simulated_2", "repeat"])
    index.save("library.pmw")
    assert str(fragment) == FILES["b.fa"]["masked"] and "masked" not in index
    for name, gone in ("a.fa", "simulated_2"), ("c.fa", "repeat"):
        write_records(Path(name), {key: it for key, it in FILES[name].items() if key != gone})
    pw.build(["a.fa", "c.fa"]).save("built.pmw")
    assert len({Path(name).read_bytes() for name in ("x.pmw", "library.pmw", "built.pmw")}) == 1


def test_saving_after_a_removal_deletes_the_prepared_file():
    pw.prepare("x.pmw")
    index = pw.load("x.pmw")
    index.remove("masked")
    index.save("x.pmw")
    assert not os.path.exists("x.pmw.prepared") and len(pw.load("x.pmw")) == len(index)


def test_a_refused_or_failed_removal_changes_nothing():
    output_of("append", "x.pmw", write_records(Path("masked.fa"), {"other": "ACGT"}))
    before = Path("x.pmw").read_bytes()
    for names, said in [
        (["a", "none"], "neither a record's id nor a sample"),
        (["masked"], "write 'b#masked', and for the sample its path 'masked.fa'"),
        (["a", "b", "c", "other"], "no record"),
    ]:
        done = command("remove", "x.pmw", *names)
        assert done.status and said in done.messages
    with mock.patch("os.replace", side_effect=KeyboardInterrupt):
        assert command("remove", "x.pmw", "a").status == 130
    assert Path("x.pmw").read_bytes() == before
    assert (
        "removed 2 records: masked, other"
        in command("remove", "x.pmw", "b#masked", "masked.fa").messages
    )


def test_replacing():
    def append(name, records, *options):
        return command("append", "x.pmw", write_records(Path(name), records), *options)

    first = {"MZ2.1": "ACGT", "contig.1": "AC", "MZ20.1": "GG"}
    assert "already" not in append("week1.fa", first).messages
    assert "week1.fa were already in the index" in append("week1.fa", first).messages
    assert "removed 6 records" in append("week1.fa", first, "--replace", "samples").messages
    assert "MZ2.2 of MZ2.1" in append("week2.fa", {"MZ2.2": "ACGA"}).messages
    assert "has a file week2.fa" in append("week2.fa", {"other": "ACGA"}).messages
    for name in "MZ2.3", "shared":
        done = append("week3.fa", {name: "ACGG"}, "--replace", "records")
        assert done.status == 1 and "several samples" in done.messages
    output_of("remove", "x.pmw", "week2")
    write_records(Path("week3.fa"), {"MZ2.3": "ACGG", "contig.2": "CC"})
    pw.append("x.pmw", "week3.fa", replace="records")
    assert list(pw.load("x.pmw"))[-4:] == ["contig.1", "MZ20.1", "MZ2.3", "contig.2"]
    assert "MZ2.1" not in pw.load("x.pmw") and command("check", "x.pmw").status == 0
