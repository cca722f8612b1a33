"""The writers, on batches made from the oracle's rows, against plain twins and real tools."""

import csv
import io
import json
import random
import re
import shutil
import subprocess
from decimal import Decimal
from functools import cache, partial
from itertools import groupby

import numpy as np
import oracle
import pytest
from cases import patterns_of

import pmwed_slp as pw
from pmwed_slp._alphabets import ALPHABETS, DNA, as_text
from pmwed_slp._arrays import Strings
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._output import lines as plain_lines
from pmwed_slp._output import rows, sam
from pmwed_slp._output.counts import write_counts
from pmwed_slp._output.escaping import JSON, TSV
from pmwed_slp._output.formats import write_hits
from pmwed_slp._output.lines import write_jsonl, write_tsv
from pmwed_slp._output.pretty import write_pretty
from pmwed_slp._output.results import Results
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

COSTS = {"transition": 0.25, "insertion": 1.5}
WEIGHT = oracle.weights("dna", **COSTS)
write_sam = partial(sam.write_sam, notify=lambda message: None)
write_bed = partial(plain_lines.write_bed, notify=lambda message: None)
write_paf = partial(plain_lines.write_paf, notify=lambda message: None)


def cheapest_cigar(pattern, match):
    @cache
    def best(row, column):
        if not row and not column:
            return 0, 0, ""
        a, b, options = pattern[row - 1 : row], match[column - 1 : column], []
        same = a and b and set(oracle.SETS[b]) <= set(oracle.SETS[a])
        for up, left, operation in [(1, 1, "=" if same else "X"), (1, 0, "I"), (0, 1, "D")]:
            if row >= up and column >= left:
                cost, gaps, path = best(row - up, column - left)
                options.append(
                    (cost + WEIGHT(a * up, b * left), gaps + (up != left), path + operation)
                )
        return min(options)

    path = best(len(pattern), len(match))[2]
    return "".join(f"{len(list(run))}{operation}" for operation, run in groupby(path))


def columns_of(cigar):
    return "".join(letter * int(count) for count, letter in re.findall(r"(\d+)(.)", cigar))


def batch_of(pattern, hits):
    """Make a batch of (record, start, end, strand, cost, cigar, match) tuples."""
    variants = list(dict.fromkeys(hit[5:] for hit in hits))
    columns = [(*hit[:3], hit[3] == "-", hit[4], variants.index(hit[5:])) for hit in hits]
    cigars, matches = (
        Strings.of([text.encode("utf-8", "surrogateescape") for text in texts])
        for texts in zip(*variants, strict=True)
    )
    return Batch(pattern, *np.array(columns, np.int64).T.copy(), cigars, lambda: matches)


def results_of(names, lengths, patterns, hits, alphabet="dna"):
    batches = [
        batch_of(pattern, found[at : at + 7])
        for pattern, found in enumerate(hits)
        for at in range(0, len(found), 7)
    ]
    records = Records.plain(names, np.array(lengths, np.int64), "sample")
    return Results(
        ALPHABETS[alphabet],
        records,
        [Pattern(*it) for it in patterns],
        batches,
        lambda p: [batch_of(p, hits[p])],
    )


def written(writer, results):
    output = io.BytesIO()
    writer(output.write, results)
    return output.getvalue().decode()


def table(text):
    return [line.split("\t") for line in text.splitlines() if not line.startswith("@")]


@cache
def example():
    rng = random.Random(1)
    gene = "".join(rng.choices("ACGT", k=60))
    texts = {"empty": ""}
    for number in range(12):
        letters = list(gene)
        for _ in range(6):
            letters[rng.randrange(60)] = rng.choice(["A", "C", "G", "T", "N", "", "TA"])
        text = "".join(letters)
        texts[f"r{number}"] = oracle.reverse_complement(text) if number % 2 else text
    patterns = {
        "none": "GGGGGGGGGGGGCCCCCCCC",
        "plain": gene[5:23],
        "degenerate": gene[30:35] + "N" + gene[36:44] + "N" + gene[45:48],
        "last": "AAAAAAAAAAAAAAAAAAAA",
    }
    hits = []
    for pattern in patterns.values():
        hits.append([])
        for row in oracle.search_all_reports(texts, pattern, 3, costs=COSTS)["starts"]:
            match = texts[row.record][row.start : row.end]
            match = oracle.reverse_complement(match) if row.strand == "-" else match
            cigar = cheapest_cigar(pattern, match)
            hits[-1].append((list(texts).index(row.record), *row[1:5], cigar, match))
    assert [bool(found) for found in hits] == [False, True, True, False]
    assert all(any(letter in hit[5] for hit in hits[1]) for letter in "=XID")
    named = [(name, letters.encode()) for name, letters in patterns.items()]
    results = results_of(list(texts), list(map(len, texts.values())), named, hits)
    expected = [
        {
            "pattern": name, "sample": "sample", "record": list(texts)[record], "strand": strand,
            "start": start, "end": end, "cost": cost / 10**6, "cigar": cigar, "match": match,
        }
        for name, found in zip(patterns, hits, strict=True)
        for record, start, end, strand, cost, cigar, match in found
    ]  # fmt: skip
    return texts, patterns, results, expected


def tool(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, done.stderr


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "texts.fa"
    path.write_text("".join(f">{name}\n{text}\n" for name, text in example()[0].items() if text))
    return path


@pytest.mark.parametrize("buffer_size", [1, 100, 1 << 18])
def test_the_row_kernel_equals_string_formatting(buffer_size):
    rng = random.Random(2)
    words = [rng.randbytes(size) for size in (0, 1, 2, 30, 500)]
    numbers = [0, 9, 10, 10**6, 10**18, 2**63 - 1]
    numbers += [rng.randrange(10 ** rng.randrange(13)) * 10 ** rng.randrange(7) for _ in range(300)]
    keys = [rng.randrange(len(words)) for _ in numbers]
    column, output = np.array(numbers), io.BytesIO()
    picked = rows.Pick(Strings.of(words), np.array(keys))
    rows.write_rows(
        output.write, [column, b"<", b"", b">", rows.Millionths(column), picked, b"\n"], buffer_size
    )
    assert output.getvalue() == b"".join(
        f"{number}<>{Decimal(number).scaleb(-6).normalize():f}".encode() + words[key] + b"\n"
        for number, key in zip(numbers, keys, strict=True)
    )


def test_escaping_loses_nothing_and_leaves_nothing_unsafe():
    rng = random.Random(3)
    parts = [bytes([byte]) for byte in b'a=+-@"\\\t\n\r\0\x1b\x7f\xc3\xa9\xff']
    parts += [character.encode() for character in "é字\x9b\x85\u2028\u202e"]
    for _ in range(300):
        raw = [b"".join(rng.choices(parts, k=rng.randrange(4))) for _ in range(rng.randrange(5))]
        as_tsv, as_json = TSV.escape(Strings.of(raw)), JSON.escape(Strings.of(raw))
        for number, original in enumerate(raw):
            cell, string = as_tsv.at(number).decode(), as_json.at(number).decode()
            assert cell.encode().decode("unicode_escape").encode("latin-1") == original
            assert json.loads(f'"{string}"') == as_text(original)
            assert (cell + string).isprintable()
            assert '"' not in cell and not cell.startswith(tuple("=+-@"))
    assert TSV.cell("é-5'=") == "é-5'=".encode()


def test_tsv_and_jsonl_hold_every_column():
    *_, results, expected = example()
    assert list(csv.DictReader(io.StringIO(written(write_tsv, results)), delimiter="\t")) == [
        {key: value if isinstance(value, str) else f"{value:g}" for key, value in hit.items()}
        for hit in expected
    ]
    assert list(map(json.loads, written(write_jsonl, results).splitlines())) == expected


def test_bedtools_extracts_the_matches(tmp_path, fasta):
    *_, results, expected = example()
    (bed := tmp_path / "hits.bed").write_text(written(write_bed, results))
    assert [row[3:5] for row in table(bed.read_text())] == [
        [hit["pattern"], str(int(-(-hit["cost"] // 1)))] for hit in expected
    ]
    found, _ = tool("bedtools", "getfasta", "-s", "-tab", "-fi", fasta, "-bed", bed)
    assert [row[1] for row in table(found)] == [hit["match"] for hit in expected]


def test_paf_aligns_the_pattern_to_the_forward_strand():
    texts, patterns, results, expected = example()
    for row, hit in zip(table(written(write_paf, results)), expected, strict=True):
        pattern, text = patterns[hit["pattern"]], texts[hit["record"]]
        cigar = row[14].removeprefix("cg:Z:")
        columns = columns_of(cigar)
        equal = columns.count("=")
        assert row[:14] == [str(value) for value in (
            hit["pattern"], len(pattern), 0, len(pattern), hit["strand"],
            hit["record"], len(text), hit["start"], hit["end"], equal, len(columns), 255,
            f"NM:i:{len(columns) - equal}", f"wc:f:{hit['cost']:g}",
        )]  # fmt: skip
        query = oracle.reverse_complement(pattern) if hit["strand"] == "-" else pattern
        cost, _ = oracle.replay(cigar, query, text[hit["start"] : hit["end"]], "dna", WEIGHT)
        assert cost / 10**6 == hit["cost"]


def test_bed_and_paf_need_no_letters():
    size = 10**12
    results = results_of(["t"], [3 * size], [("é", range(size))], [[]])
    batch = batch_of(0, [(0, size, 2 * size, "-", 2000 * 10**6, f"{size - 3}=1X2=", "")])
    results = results._replace(batches=[batch._replace(matches=None)])
    assert written(write_bed, results) == f"t\t{size}\t{2 * size}\t\\xc3\\xa9\t1000\t-\n"
    row = table(written(write_paf, results))[0]
    assert (row[1], row[9], row[14]) == (str(size), str(size - 1), f"cg:Z:2=1X{size - 3}=")


@pytest.mark.parametrize("held", [1, 1000])
def test_sam_has_one_primary_line_per_pattern_and_it_is_the_best(held):
    texts, patterns, results, expected = example()
    lines = table(written(partial(write_sam, most_held=held), results))
    mapped = [row for row in lines if row[1] != "4"]
    assert [(row[0], row[2], int(row[3]) - 1, "+-"[int(row[1]) >> 4 & 1]) for row in mapped] == [
        (hit["pattern"], hit["record"], hit["start"], hit["strand"]) for hit in expected
    ]
    primaries = [row for row in lines if not int(row[1]) & 0x100]
    for row, (name, pattern) in zip(primaries, patterns.items(), strict=True):
        found = oracle.search_all_reports(texts, pattern, 3, costs=COSTS)["loci"]
        if found:
            best = min(found, key=lambda row: (row.cost, row.gaps, row.start - row.end))
            assert (row[0], row[2], int(row[3]) - 1) == (name, best.record, best.start)
        else:
            assert row == [name, "4", "*", "0", "0", "*", "*", "0", "0", pattern, "*"]


def test_samtools_reads_sorts_and_agrees_on_nm(tmp_path, fasta):
    text = written(write_sam, example()[2])
    (path := tmp_path / "hits.sam").write_text(text)
    assert tool("samtools", "view", path) == (re.sub(r"(?m)^@.*\n", "", text), "")
    assert tool("samtools", "sort", "-o", tmp_path / "hits.bam", path) == ("", "")
    recomputed, complaints = tool("samtools", "calmd", tmp_path / "hits.bam", fasta)
    assert complaints == ""
    assert sorted(row[:13] for row in table(recomputed)) == sorted(table(text))


def awkward(alphabet):
    names = ["*a(b),\x1b[2J", "=1+1", '"q', "#c", "é", "%C3%A9"]
    patterns = [(name, b"ACGT") for name in ["@a\tb\n", "x" * 300, "x" * 301, "*", "p", "p"]]
    match = "ACGT" if alphabet == "dna" else '"\t\n\x1b'
    hits = [[(record, 0, 4, "+", 0, "4=", match) for record in range(6)]] * 6
    return results_of(names, [4] * 6, patterns, hits, alphabet)


@pytest.mark.parametrize(
    "writer, header, width", [(write_tsv, 1, 9), (write_bed, 0, 6), (write_paf, 0, 15)]
)
def test_awkward_names_break_no_row(writer, header, width):
    text = written(writer, awkward("bytes"))
    assert [len(line.split("\t")) for line in text.splitlines()] == [width] * (36 + header)
    assert "\x1b" not in text and "\n#" not in text


def test_sam_names_are_legal_and_distinct(tmp_path):
    notes = []
    text = written(partial(sam.write_sam, notify=notes.append), awkward("dna"))
    reads, references = ({row[column] for row in table(text)} for column in (0, 2))
    assert reads == {"%40a%09b%0A", "x" * 254, "x" * 252 + "#2", "%2A", "p", "p#2"}
    assert references == {"%2Aa%28b%29%2C%1B%5B2J", "%3D1+1", "%22q", "#c", "%C3%A9", "%C3%A9#2"}
    assert len(notes) == 1
    (path := tmp_path / "hits.sam").write_text(text)
    assert tool("samtools", "view", "-c", path) == ("36\n", "")


def test_sam_refuses_what_it_cannot_hold():
    with pytest.raises(UsageError, match="only nucleotides"):
        written(write_sam, awkward("protein"))
    with pytest.raises(LimitError, match="record long is longer"):
        written(write_sam, results_of(["long"], [2**31], [("p", b"A")], [[]]))


def test_pretty_draws_three_lines_and_colours_only_the_edits():
    hit = (0, 2, 9, "-", 2500000, "2=1X1I2=1D1=", "ACTA\nGT")
    results = results_of(["r"], [20], [("p", b"ACGGA\nT")], [[hit]])
    plain = written(partial(write_pretty, colour=False), results)
    assert plain == (
        "p in r  [2, 9)  strand -  cost 2.5  2=1X1I2=1D1=\n"
        "  pattern  ACGGA↵-T\n"
        "           ||x || |\n"
        "  text     ACT-A↵GT\n\n"
    )
    coloured = written(partial(write_pretty, colour=True), results)
    assert "AC\x1b[1;31mT\x1b[0m" in coloured
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain


@pytest.mark.parametrize("columns_at_once", [1, 100, 1 << 16])
def test_pretty_equals_a_plain_drawing(columns_at_once):
    _, patterns, results, expected = example()
    drawings = written(
        partial(write_pretty, colour=False, columns_at_once=columns_at_once), results
    ).split("\n\n")[:-1]
    for drawing, hit in zip(drawings, expected, strict=True):
        columns = columns_of(hit["cigar"])
        pattern, match = iter(patterns[hit["pattern"]]), iter(hit["match"])
        assert [line[11:] for line in drawing.split("\n")[1:]] == [
            "".join("-" if column == "D" else next(pattern) for column in columns),
            columns.translate(str.maketrans("=XID", "|x  ")),
            "".join("-" if column == "I" else next(match) for column in columns),
        ]


@pytest.mark.parametrize(
    ("pattern", "cigar", "match", "lines"),
    [
        ("жёлтый", "2=2X4=2I2=", "желтй", ["жёлтый", "|x|| |", "желт-й"]),
        ("café!", "3=1X1I1=", "cafe!", ["café!", "|||x|", "cafe!"]),
        ("a語b", "1=1X2I1=3D", "axb語", ["a語b--", "|xx|  ", "ax-b語"]),
        ("e\u0301\x9b", "3=2I", "e\u0301", ["e◌\u0301·", "|| ", "e◌\u0301-"]),
        ("é\n", "1I2=", "\udca9\n", ["é↵", "x|", "·↵"]),
    ],
)
def test_pretty_shows_utf8_as_characters(pattern, cigar, match, lines):
    hit = (0, 0, len(match.encode("utf-8", "surrogateescape")), "+", 0, cigar, match)
    results = results_of(["r"], [20], [("p", pattern.encode())], [[hit]])
    plain, coloured = (written(partial(write_pretty, colour=it), results) for it in (False, True))
    assert [line[11:] for line in plain.split("\n")[1:4]] == lines
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain != coloured


@pytest.mark.parametrize("letter", ["A", "é"])
def test_pretty_wraps_long_alignments(letter):
    size = len(pattern := letter.encode() * 70)
    hit = (0, 0, size, "+", 0, f"{size}=", letter * 70)
    results = results_of(["r"], [size], [("p", pattern)], [[hit]])
    lines = written(partial(write_pretty, colour=False), results).splitlines()
    assert [line.count("|") for line in lines if "|" in line] == [60, 10]


def test_counts_are_exact_beyond_64_bits():
    for as_json, text in [
        (False, f"pattern\tcount\na\\tb\t{10**30}\n"),
        (True, f'{{"pattern":"a\\tb","count":{10**30}}}\n'),
    ]:
        output = io.BytesIO()
        write_counts(output.write, ["a\tb"], [10**30], as_json)
        assert output.getvalue().decode() == text


@pytest.mark.parametrize("format", ["sam", "paf", "bed", "tsv", "jsonl", "pretty"])
def test_patterns_written_together_are_as_each_alone(format):
    rng = random.Random(11)
    text = "".join(rng.choices("ACGT", k=300))
    collection = pw.Index.from_sequences({"a": text, "b": text[::-1] + text[:200]})._collection
    patterns = {f"p{at}": text[at : at + rng.choice([8, 20, 70])] for at in range(0, 200, 7)}
    for name in rng.sample(sorted(patterns), 9):
        patterns[name] = rng.choice([patterns[name][:5] + "N" + patterns[name][6:], "A" * 30])

    def lines(some):
        named, output = patterns_of(some), io.BytesIO()
        batches = collection.rows(named, Options(1, report="starts", threads=1))
        results = Results(DNA, collection.records, named, batches, best_rows=None)
        write_hits(output.write, results, format, False, print)
        every = output.getvalue().splitlines()
        return [line for line in every if not line.startswith((b"@", b"pattern\t"))]

    alone = [line for name, each in patterns.items() for line in lines({name: each})]
    assert lines(patterns) == alone and len(alone) > len(patterns)
