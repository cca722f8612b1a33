"""`variants` on records whose fate is known, and its picture."""

import importlib.util
import random
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import oracle
import pytest
from cases import patterns_of
from command import command, output_of, rows_of, write_records

import pmwed_slp as pw
from pmwed_slp._assay.assessment import Assessment, Variant, assessment, surveys
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._search.options import Options

RNG = random.Random(5)
LEFT, RIGHT, OTHER = ("".join(RNG.choices("ACGT", k=600)) for _ in range(3))
PRIMER = "GACCCCAAAATCAGCGAAAT"
CHANGED = "GACCTCAAAATCAGCGAAAT"

# Each record with whether it has a hit at k = 2, and what is at the site.
FATES = {
    "plain": (LEFT + PRIMER + RIGHT, "yes", "intact"),
    "twice": (LEFT + CHANGED + RIGHT + PRIMER, "yes", "intact"),
    "changed": (LEFT + CHANGED + RIGHT, "yes", "mutated"),
    "changed_and_n": (LEFT + CHANGED[:9] + "N" + CHANGED[10:] + RIGHT, "yes", "mutated"),
    "deleted": (LEFT + PRIMER.replace("TCAG", "TAG") + RIGHT, "yes", "mutated"),
    "inserted": (LEFT + PRIMER.replace("TCAG", "TCTAG") + RIGHT, "yes", "mutated"),
    "two_n": (LEFT + PRIMER[:8] + "NN" + PRIMER[10:] + RIGHT, "yes", "masked"),
    "could_be": (LEFT + "R" + PRIMER[1:] + RIGHT, "yes", "masked"),
    "cannot_be": (LEFT + "Y" + PRIMER[1:] + RIGHT, "yes", "mutated"),
    "starts_late": (PRIMER[2:] + RIGHT, "yes", "truncated"),
    "ends_early": (LEFT + PRIMER[:-1], "yes", "truncated"),
    "half_n": (LEFT + PRIMER[:10] + "N" * 30 + RIGHT[20:], "no", "masked"),
    "long_n": (LEFT[:250] + "N" * 720 + RIGHT[350:], "no", "masked"),
    "n_to_the_start": ("N" * 650 + RIGHT[30:], "no", "masked"),
    "shifted_n": (LEFT[:-9] + LEFT[-6:] + "N" * 20 + RIGHT[:4] + RIGHT[7:], "no", "masked"),
    "replaced": (LEFT + OTHER[:20] + RIGHT, "no", "mutated"),
    "replaced_n_elsewhere": (LEFT + OTHER[:20] + RIGHT[:30] + "N" * 90, "no", "mutated"),
    "replaced_with_one_n": (LEFT + OTHER[:9] + "N" + OTHER[10:20] + RIGHT, "no", "mutated"),
    "lost": (LEFT[:-50] + RIGHT[50:], "no", "mutated"),
    "cut_short": (LEFT[:400], "no", "truncated"),
    "cut_within": (PRIMER[9:] + RIGHT, "no", "truncated"),
    "unrelated": (OTHER + "N" * 50, "no", "unplaced"),
    "empty": ("", "no", "unplaced"),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records(Path("fates.fa"), {name: fate[0] for name, fate in FATES.items()})


def variants(*options, source="fates.fa"):
    return ["variants", source, "-p", PRIMER, "-k", 2, *options]


@pytest.mark.parametrize("flipped", [slice(0), slice(None), slice(0, None, 2), slice(1, None, 2)])
def test_each_record_gets_its_site_on_either_strand(flipped):
    records = {name: fate[0] for name, fate in FATES.items()}
    for name in list(records)[flipped]:
        records[name] = oracle.reverse_complement(records[name])
    write_records(Path("fates.fa"), records)
    assert [(row["record"], row["site"]) for row in rows_of(*variants("--missing"))] == [
        (name, site) for name, (_, hit, site) in FATES.items() if hit == "no"
    ]
    counts = Counter()
    for row in rows_of(*variants()):
        counts[row["hit"], row["site"]] += int(row["records"])
    assert counts == Counter(fate[1:] for fate in FATES.values())


def test_rows_are_the_best_hits_grouped_by_match():
    best = rows_of("search", *variants("--best", "--transition", 0.5)[1:])
    rows = [row for row in rows_of(*variants("--transition", 0.5)) if row["hit"] == "yes"]
    assert {(row["match"], row["cost"]): int(row["records"]) for row in rows} == Counter(
        (row["match"], row["cost"]) for row in best
    )
    assert list(rows[0].values()) == [PRIMER, "yes", "intact", "2", "8.70", "0", "20=", PRIMER]
    assert [row["cost"] for row in rows] == sorted((row["cost"] for row in rows), key=float)


def test_a_pattern_without_any_hit_has_a_row():
    rows = rows_of("variants", "fates.fa", "-p", "G" * 20, "-p", PRIMER)
    assert list(rows[0].values()) == ["G" * 20, "no", "unplaced", "23", "100.00", ".", ".", "."]


def test_repeats_beside_the_site_are_no_anchors():
    for repeats in (30, 3000):
        records = {
            "plain": LEFT + "CA" * repeats + PRIMER,
            "masked": LEFT + "CA" * repeats + "N" * 20,
            "only_repeat": "CA" * 11 + OTHER,
        }
        rows = rows_of(*variants("--missing", source=write_records(Path("repeats.fa"), records)))
        expected = "masked" if repeats == 30 else "unplaced"  # no anchor is cut beyond the repeat
        assert [row["site"] for row in rows] == [expected, "unplaced"]


def test_x_masks_a_protein_and_nothing_masks_bytes():
    before, motif, after = "MFVFLVLLPLVSSQCVNL", "WKDILHGYCE", "TTRTQLPPAYTNSFTRGV"
    middles = {"plain": motif, "some": "WKDXLHGYCE", "all": "X" * 10, "other": "A" * 10}
    write_records(Path("p.fa"), {name: before + it + after for name, it in middles.items()})
    arguments = "variants", "p.fa", "-p", motif, "-k", 6, "--scores", "BLOSUM62", "--gap", 4
    assert [(row["hit"], row["site"]) for row in rows_of(*arguments)] == [
        ("yes", "intact"), ("yes", "masked"), ("no", "mutated"), ("no", "masked"),
    ]  # fmt: skip
    sites = {row["site"] for row in rows_of(*variants("--alphabet", "bytes"))}
    assert sites == {"intact", "mutated", "truncated", "unplaced"}


def assay_of_fates():
    collection = pw.build("fates.fa")._collection
    genomes = Genomes.of(collection.records, "record")
    [survey] = surveys(collection, genomes, patterns_of({"primer": PRIMER}), Options(k=2))
    return assessment(survey, with_edits=True)


def test_edits_are_counted_where_they_fall_and_unknown_letters_are_not():
    edits = assay_of_fates().edits
    assert {at: count for at, count in enumerate(edits) if count} == {0: 1, 4: 2, 11: 1, 12: 1}


@pytest.fixture
def plot():
    pytest.importorskip("matplotlib")
    from pmwed_slp._output import plot

    return plot


def test_the_picture_shows_the_shares_and_the_edits(plot):
    assessment = assay_of_fates()
    bars, strip, _ = plot.figure([assessment], "2").axes
    assert {it.get_label(): round(it[0].get_width() * 23 / 100) for it in bars.containers} == {
        "cost 0": 2, "cost 1": 4, "cost 2": 1, "no hit: mutated": 4,
        "masked by unknown letters": 6, "record ends there": 4, "no hit: site not found": 2,
    }  # fmt: skip
    assert np.allclose(strip.collections[0].get_array().filled(0), 100 * assessment.edits / 23)


def test_of_too_many_patterns_the_most_mutated_are_drawn(plot):
    assessments = [
        Assessment(
            f"p{mutated}", b"A" * 200, 9, [Variant("mutated", mutated, mutated, b"", b"")],
            {"mutated": 0}, mutated * (np.arange(200) == 199),
        )
        for mutated in (9, 1, 3, 8, 2, 7, 6, 5)
    ]  # fmt: skip
    picture = plot.figure(assessments, "1", most=6)
    bars, strip, _ = picture.axes
    assert [label.get_text() for label in bars.get_yticklabels()] == "p9 p3 p8 p7 p6 p5".split()
    assert "6 most mutated of 8" in picture.get_suptitle()
    assert bars.containers[0].get_label() == "cost 0.000003 to 0.000005"
    assert np.flatnonzero(strip.collections[0].get_array().filled(0))[0] == 49


def test_plot_writes_png_and_svg_beside_the_table(plot):
    write_records(Path("odd.fa"), {"$\\frac<&\x1b字": PRIMER})
    for name in ("picture.png", "picture.SVG"):
        assert output_of("variants", "fates.fa", "-f", "odd.fa", "--plot", name).count("\n") > 2
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")
    assert "$\\frac<&\\x1b字" in ElementTree.parse("picture.SVG").getroot().itertext()


def test_plot_refusals(monkeypatch):
    assert command(*variants("--plot", "picture.gif"))[:2] == (2, b"")
    assert command(*variants("--plot", "both.svg", "-o", "both.svg"))[:2] == (2, b"")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    done = command(*variants("--plot", "picture.png"))
    assert done.status == 1 and "pip install matplotlib" in done.messages
