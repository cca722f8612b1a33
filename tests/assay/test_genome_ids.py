"""--genome-id, and the remark that suggests it."""

import re

import pytest
from command import command, rows_of, write_records
from genetics import letters
from oracle import reverse_complement

import pmwed_slp as pw

SEGMENTS = {name: letters(300, name) for name in ("HA", "NA", "MP")}
PRIMERS = SEGMENTS["MP"][50:70], reverse_complement(SEGMENTS["MP"][150:170])
OPTIONS = "--forward", PRIMERS[0], "--reverse", PRIMERS[1]


def written(folder, header):
    records = {
        header.format(genome=genome, at=at, name=name): text
        for genome in range(3)
        for at, (name, text) in enumerate(SEGMENTS.items())
    }
    return write_records(folder / "flu.fa", records)


@pytest.mark.parametrize(
    "header",
    [
        "ISL_9{genome}|SEG{genome}{at}|A/Nowhere/{genome}/2031|{name}|{at}",
        "SEG{genome}{at}|{name}|2031-01-0{genome}|ISL_9{genome}",
        "X{genome}{at}.1 Influenza A virus (A/Nowhere/{genome}/2031(H3N2)) segment {at}",
        "sample{genome}_{name}",
    ],
)
def test_the_remark_gives_an_expression_that_joins_the_segments(tmp_path, header):
    file = written(tmp_path, header)
    said = command("assay", file, *OPTIONS).messages
    expression = re.search(r"look like segments.*--genome-id '(.*)'", said)[1]
    rows = rows_of("assay", file, *OPTIONS, "--genome-id", expression)
    assert [(it["verdict"], it["genomes"]) for it in rows] == [("perfect", "3")]
    [row] = pw.build(file).variants(PRIMERS[0], genome_id=expression)
    assert (row.site, row.records) == ("intact", 3)


def test_joined_genomes_find_their_metadata_by_a_field_of_their_headers(tmp_path):
    file = written(tmp_path, "ISL_9{genome}|strain {genome}|{name}")
    (table := tmp_path / "m.csv").write_text("name,place\nstrain 0,a\nstrain 1,b\nstrain 2,a\n")
    found = pw.build(file).assay(*PRIMERS, genome_id=r"(ISL_\d+)", metadata=table, group="place")
    assert [(it.group, it.genomes) for it in found] == [("a", 2), ("b", 1)]


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["("], 2, "no regular expression"),
        (["g."], 2, "has no group"),
        (["(x)"], 2, "finds nothing in any header"),
        (["(g.)", "--per", "sample"], 2, "give only one"),
        (["(g[01])"], 0, "nothing in 3 of 9 headers"),
    ],
)
def test_slips_are_named(tmp_path, options, status, words):
    done = command(
        "assay", written(tmp_path, "g{genome}_{name}"), *OPTIONS, "--genome-id", *options
    )
    assert done[0] == status and words in done.messages
