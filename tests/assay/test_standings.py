"""Standings, targets and the rest of `assay --json`, on collections whose truth is known."""

import json
import random
import re
from pathlib import Path

import pytest
from command import command, write_records
from genetics import changed, letters
from oracle import reverse_complement

import pmwed_slp as pw

F, P, R = letters(20, "f"), "TTCCATGCTATACATGTCTCTGGGA", letters(22, "r")
LEFT, RIGHT, ONE, TWO = letters(400, 1), letters(400, 2), letters(30, 3), letters(30, 4)
OLIGOS = F, reverse_complement(R), P
OPTIONS = "--forward", F, "--reverse", OLIGOS[1], "--probe", P


def genome(f=F, p=P, r=R):
    return LEFT + f + ONE + p + TWO + r + RIGHT


PERFECT, MILD, MASKED = genome(), genome(f=changed(F, 4)), genome(p="N" * 25)
SEVERE, LOST = genome(f=changed(F, 17)), genome(p=P[:10] + P[16:])
ABSENT = letters(900, "absent")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(*parts):
    """Each part has a number of genomes, their letters, and maybe their clade and month."""
    rows = [(*part[1:], "", "")[:3] for part in parts for _ in range(part[0])]
    lines = [f"g{at},{clade},{month}" for at, (_, clade, month) in enumerate(rows)]
    Path("m.csv").write_text("\n".join(["id,clade,date", *lines]))
    return {f"g{at}": row[0] for at, row in enumerate(rows)}


def report(*parts, oligos=OLIGOS, **options):
    index = pw.Index.from_sequences(written(*parts), "dna")
    index.assay(
        *oligos, **{"k": 3, "metadata": "m.csv", "group": "clade", "json": "r.json"} | options
    )
    return json.loads(Path("r.json").read_text())


def assay(*parts, **options):
    [found] = report(*parts, **options)["assays"]
    return found


@pytest.mark.parametrize(
    ("parts", "standing"),
    [
        ([(90, PERFECT), (10, LOST)], "failing"),
        ([(91, PERFECT), (10, LOST)], "at_risk"),
        ([(9, PERFECT), (1, LOST), (30, MASKED)], "failing"),
        ([(99, PERFECT), (1, LOST)], "at_risk"),
        ([(100, PERFECT), (1, LOST)], "holds"),
        ([(19, PERFECT), (1, SEVERE)], "at_risk"),
        ([(20, PERFECT), (1, SEVERE)], "holds"),
        ([(19, PERFECT), (1, MILD)], "watch"),
        ([(10, PERFECT), (10, MASKED)], "holds"),
        ([(10, PERFECT), (11, MASKED)], "no_evidence"),
        ([(500, PERFECT, "a"), (18, PERFECT, "b"), (2, LOST, "b")], "failing"),
        ([(500, PERFECT, "a"), (17, PERFECT, "b"), (2, LOST, "b")], "holds"),
        ([(500, PERFECT, "a", "2020-01"), (20, MASKED, "a", "2021-05")], "no_evidence"),
        ([(500, PERFECT, "a", "2020-01"), (19, MASKED, "a", "2021-05")], "holds"),
        ([(500, PERFECT), (18, PERFECT, "", "2020-01"), (2, LOST, "", "2021-05")], "failing"),
    ],
)
def test_each_threshold_holds_in_each_slice(parts, standing):
    assert assay(*parts)["standing"] == standing


@pytest.mark.parametrize(
    ("text", "is_severe"),
    [
        (genome(f=changed(F, 14)), False),
        (genome(f=changed(F, 15)), True),
        (genome(r=changed(R, 4)), True),
        (genome(r=changed(R, 5, 20)), False),
        (genome(f=changed(F, 2, 6, 10)), True),
        (genome(f=changed(F[:-1] + "N", 2, 6)), False),
        (genome(p=changed(P, 23)), False),
        (genome(p=changed(P, 3, 12)), True),
        (genome(f=F[:8] + F[9:]), True),
    ],
)
def test_what_is_severe(text, is_severe):
    assert assay((5, PERFECT), (5, text))["standing"] == ("at_risk" if is_severe else "watch")


def test_a_finding_names_its_slice_its_cause_and_its_rise():
    old, new = (600, PERFECT, "old", "2023-11"), (28, LOST, "new", "2024-03")
    found = assay(old, (28, PERFECT, "old", "2024-03"), new)
    assert found["findings"][0] == (
        "Fails in 100% of clade new (28 of 28). The probe has a deletion of 6 letters. "
        "Rising: these are 50.0% of the targets since Mar 2024, and 0% before."
    )
    assert [sum(it["verdicts"].values()) for it in found["months"]] == [600, 0, 0, 0, 56]
    assert found["sensitivity"] == pytest.approx(628 / 656) and found["specificity"] is None


def test_other_groups_should_not_be_detected():
    near = genome(f=changed(F, 2, 7, 12, 17))
    parts = (5, PERFECT, "a"), (2, ABSENT, "b"), (1, near, "c"), (1, MASKED, "c"), (1, MILD, "d")
    found = assay(*parts, target="a")
    assert (
        found["standing"] == "cross_reactive" and "They are in d (1 of 1)" in found["findings"][0]
    )
    assert (found["sensitivity"], found["specificity"]) == (1, 0.75)
    assert [(it["group"], *it["identities"].values()) for it in found["exclusivity"]] == [
        ("d", 95, 100, 100),
        ("c", 100, 100, 100),
        ("b", None, None, None),
    ]
    found = assay(*parts[:3], target=["a"])
    assert (found["standing"], found["findings"]) == ("holds", [])
    assert found["exclusivity"][0]["identities"]["forward"] == 80
    assert assay((2, ABSENT, "b"), target="a")["standing"] == "no_evidence"
    assert "The locus is absent" in assay(*parts, target=["a", "b", "d"])["findings"][0]


@pytest.mark.parametrize(
    ("title", "cells", "group", "standings"),
    [
        ("target", ["a", "b", "", "c"], "clade", "holds failing failing cross_reactive"),
        ("Target_Group", ["a; c", "clade: a"], "clade", "holds holds"),
        ("target_group", ["clade: a", "a"], None, "holds cross_reactive"),
        ("target", ["spike", "N gene"], "clade", "failing failing"),
    ],
)
def test_a_sheet_names_targets(title, cells, group, standings):
    rows = [f"x{at},{F},{OLIGOS[1]},{cell}" for at, cell in enumerate(cells)]
    Path("a.csv").write_text("\n".join([f"assay,forward,reverse,{title}", *rows]))
    found = report((2, PERFECT, "a"), (2, ABSENT, "b"), oligos=(), file="a.csv", group=group)
    assert [it["standing"] for it in found["assays"]] == standings.split()


@pytest.mark.parametrize(("cell", "group"), [("a", "clade"), ("clade: a", None)])
def test_a_run_without_the_targets_does_not_make_targets_of_the_others(cell, group):
    Path("a.csv").write_text(f"assay,forward,reverse,target\nx,{F},{OLIGOS[1]},{cell}")
    options = {"file": "a.csv", "metadata": "m.csv", "group": group, "json": "r.json"}
    texts = written((1, PERFECT, "a"), (1, PERFECT, "b"), (1, ABSENT, "c"))
    for names, where, standing, groups in [
        (["g1", "g2"], None, "cross_reactive", ["b", "c"]),
        (texts, {"clade": "b"}, "cross_reactive", ["b"]),
        (texts, {"clade": "c"}, "no_evidence", ["c"]),
    ]:
        pw.Index.from_sequences({it: texts[it] for it in names}).assay(where=where, **options)
        [found] = json.loads(Path("r.json").read_text())["assays"]
        assert found["standing"] == standing
        assert [it["group"] for it in found["exclusivity"]] == groups


@pytest.mark.parametrize("turned", [str, reverse_complement])
def test_the_letters_at_a_placed_site_are_shown(turned):
    whole, at = genome(), genome().index(P)
    texts = {
        whole: (P, "25=", None),
        LOST: (P[:10] + P[16:], "10=6I9=", "a deletion of 6 letters"),
        genome(p=P[:12] + "G" * 8 + P[12:]): (
            P[:12] + "G" * 8 + P[12:],
            "12=8D13=",
            "of 8 letters",
        ),
        genome(p=changed(P, 2, 9, 14, 20)): (
            changed(P, 2, 9, 14, 20),
            "2=1X6=1X4=1X5=1X4=",
            "4 mis",
        ),
        whole[: at + 11] + whole[at + 41 :]: (P[:11], "11=14I", "a deletion of 30 letters"),
        whole[: at + 8] + whole[at + 208 :]: (P[:8], "8=17I", "a deletion of 200 letters"),
        whole[: at - 150] + whole[at + 150 :]: ("", "25I", "a deletion of 300 letters"),
        MASKED: ("N" * 25, "25X", None),
    }
    found = assay(*((len(texts) - number, turned(it)) for number, it in enumerate(texts)))
    sites = found["oligos"][2]["sites"]
    assert [(it["letters"], it["cigar"]) for it in sites] == [it[:2] for it in texts.values()]
    assert all(
        it[2] in site["change"] for site, it in zip(sites, texts.values(), strict=True) if it[2]
    )
    assert "the locus is absent, in a deletion of 300 letters" in str(found["failures"])


@pytest.mark.parametrize("turned", [str, reverse_complement])
def test_a_deletion_that_every_genome_has_is_shown_and_repaired(turned):
    short = P[:10] + P[16:]
    found = assay((3, turned(LOST)), (1, turned(MASKED)), (1, turned(ABSENT)))
    probe = found["oligos"][2]
    assert found["verdicts"] == {"perfect": 0, "mismatched": 0, "unknown": 1, "failed": 4}
    assert (probe["sites"][0]["letters"], probe["sites"][0]["cigar"]) == (short, "10=6I9=")
    assert probe["repair"]["letters"] == short
    assert assay((3, turned(genome(p=letters(25, "other")))))["oligos"][2]["sites"] == []


def test_a_repair_does_what_it_promises():
    parts = (60, PERFECT), (20, SEVERE), (10, genome(f=changed(F, 16), p=P[:10] + P[16:]))
    forward, reverse, probe = (it["repair"] for it in assay(*parts, (5, MASKED))["oligos"])
    assert reverse is None and (forward["kind"], probe["kind"]) == ("codes", "second_oligo")
    assert [at for at in range(20) if forward["letters"][at] != F[at]] == [16, 17]
    assert (forward["share"], probe["share"]) == (1, 1)
    assert probe["share_before"] == pytest.approx(80 / 90)
    repaired = assay(*parts, oligos=(forward["letters"], OLIGOS[1], [P, probe["letters"]]))
    assert repaired["standing"] == "holds" and repaired["verdicts"]["perfect"] == 90


def test_a_second_oligo_gets_codes_too_and_an_absent_locus_no_repair():
    short = P[:10] + P[16:]
    found = assay((5, PERFECT), (3, LOST), (2, genome(p=changed(short, 7))))
    assert found["oligos"][2]["repair"]["letters"] == short[:7] + "S" + short[8:]
    found = assay((5, PERFECT), (5, LEFT + letters(127, "other") + RIGHT))
    assert "The locus is absent" in found["findings"][0]
    assert [it["repair"] for it in found["oligos"]] == [None] * 3


def test_melting_temperatures_fall_with_each_mismatch():
    pytest.importorskip("primer3")
    found = report((3, PERFECT), (2, genome(f=changed(F, 9))), (1, genome(f=changed(F, 5, 9, 13))))
    none, one, three = (it["melting_change"] for it in found["assays"][0]["oligos"][0]["sites"])
    assert none is None and three < one < -1 and "mM" in found["melting_conditions"]


def test_extra_products_and_cross_products():
    twice = genome(r=R + letters(100, 5) + R)
    [extra] = assay((3, PERFECT), (2, twice))["extra_products"]
    assert extra == {"length": 249, "genomes": 2, "has_probe": True, "cost": 0}
    second = RIGHT[100:120], reverse_complement(RIGHT[200:220])
    Path("a.csv").write_text(
        "assay,forward,reverse\na,{},{}\nb,{},{}\n".format(*OLIGOS[:2], *second)
    )
    [crossed] = report((3, PERFECT), oligos=(), file="a.csv", multiplex=True)["cross_products"]
    assert (crossed["primers"], crossed["length"], crossed["genomes"]) == (
        "a_forward+b_reverse",
        347,
        3,
    )


def test_fail_on_ends_with_status_3_after_writing_everything():
    file = write_records(Path("g.fa"), written((5, PERFECT), (5, SEVERE)))
    for standing, status in (("no_evidence", 0), ("at_risk", 3), ("holds", 3), ("grave", 2)):
        done = command("assay", file, *OPTIONS, "-k", 2, "--fail-on", standing)
        assert done[0] == status and (b"mismatched" in done[1]) == (status != 2)
    with pytest.raises(pw.Error, match="'assay' is at_risk"):
        pw.build(file).assay(*OLIGOS, k=2, fail_on="watch", json="r.json")
    assert json.loads(Path("r.json").read_text())["assays"][0]["standing"] == "at_risk"


def test_without_k_a_remark_says_what_3_would_show():
    file = write_records(Path("g.fa"), written((4, MILD), (1, LOST)))
    said = command("assay", file, *OPTIONS, "--html", "page.html").messages
    for text in (said, Path("page.html").read_text("utf-8").split("<main>")[0]):
        assert re.search("With -k 3, .*mismatched instead: assay, 4 of 5", text)
    assert "-k 3" not in command("assay", file, *OPTIONS, "-k", 0).messages


def test_the_report_has_the_checksum_of_the_index():
    pw.Index.from_sequences(written((2, PERFECT))).save("g.pmw")
    command("assay", "g.pmw", *OPTIONS, "--json", "r.json")
    checksums = json.loads(Path("r.json").read_text())["checksums"]
    assert checksums == {"g.pmw": Path("g.pmw").read_bytes()[-32:].hex()}


def test_a_subset_is_reported_as_if_it_were_alone():
    rng = random.Random(1)
    texts = [PERFECT, MILD, SEVERE, LOST, MASKED, ABSENT]
    parts = [(rng.randint(1, 9), it, clade, "2024-01") for clade in "abc" for it in texts]
    alone = assay(*parts[6:], target="b")
    subset = assay(*parts, target="b", where={"clade": ["b", "c"]})
    for key in ("findings", "verdicts", "oligos", "exclusivity", "extra_products"):
        assert subset[key] == alone[key]
