"""`pcr` against its definition, the worked cases and other programs."""

import json
import pickle
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import plain_pcr
import pytest
from command import command, output_of, rows_of, write_records
from oracle import reverse_complement
from shared_data import shared

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._assay import pairing, pcr, tables
from pmwed_slp._collection.collection import Collection
from pmwed_slp._oligos import Assay
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from tools.benchmark import pcr_peers

FORWARD, REVERSE, PROBE = "GATCCGTTAGCA", "CAGTTCGAAGCT", "TTGCACCGATAG"
PRODUCT = FORWARD + "AA" + PROBE + "AA" + reverse_complement(REVERSE)
PRIMERS = "--forward", FORWARD, "--reverse", REVERSE


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = {
        "plus": "CC" + PRODUCT + "CC",
        "=minus": reverse_complement(PRODUCT.replace("GTTAG", "GTCAG")) + "C",
        "bare": PRODUCT.replace(PROBE, "A"),
    }
    write_records(Path("g.fa"), records)


def as_cases(products):
    return [[*row[2:6], *row[7:]] for row in products]


def test_the_worked_cases():
    for case in map(json.loads, shared("cases/products.jsonl").read_text().splitlines()):
        arguments = ["pcr", write_records(Path("case.fa"), {}), "--format", "jsonl"]
        names = {name.replace(" ", "_"): name for name in case["records"]}
        write_records(Path("case.fa"), {it: case["records"][name] for it, name in names.items()})
        for name in case.keys() - {"name", "records", "products"}:
            flag = "-k" if name == "k" else "--" + name.replace("_", "-")
            arguments += [flag] if case[name] is True else [flag, case[name]]
        rows = [list(json.loads(line).values()) for line in output_of(*arguments).splitlines()]
        found = sorted([names[record], *rest] for record, *rest in as_cases(rows))
        assert found == case["products"], case["name"]


def listed(batches):
    return [row for batch in batches for row in np.array(batch).T.tolist()]


def assert_short_cuts_agree(paired, rows):
    """What is found without listing every product, against all of them."""
    for with_probe in (False, True):
        found, expected = {}, {}
        costs = paired.least_costs(with_probe).tolist()
        for record, start, cost in zip(*paired.left[:2].tolist(), costs, strict=True):
            if cost < pairing.NO_PRODUCT:
                found[record, start] = min(cost, found.get((record, start), cost))
        for record, start, _, _, ours, theirs, probe, *_ in rows:
            if probe >= 0 or not with_probe:
                cost = ours + theirs + probe * with_probe
                expected[record, start] = min(cost, expected.get((record, start), cost))
        assert found == expected
    shortest = listed(paired.shortest_products())
    assert all(row in rows for row in shortest)
    for role in (7, 8):
        assert {row[role] for row in shortest} == {row[role] for row in rows}
    assert {(row[0], row[6]) for row in shortest} >= {(it[0], it[6]) for it in rows if it[6] >= 0}
    assert {(row[0], row[1], row[3]): row[2] for row in listed(paired.longest_products())} == {
        (row[0], row[1], row[3]): row[2] for row in rows
    }


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("per_batch", [1, 7, 1000])
def test_pairing_follows_the_definition(circular, per_batch):
    rng, seen = random.Random(per_batch), 0
    for _ in range(40):
        lengths = {record: rng.randint(8, 40) for record in range(3)}

        def hit(lengths=lengths):
            record, size = rng.randrange(3), rng.randint(2, 7)
            start = rng.randrange(lengths[record] - (0 if circular else size))
            return record, start, start + size, rng.randrange(2), rng.randrange(4)

        roles = [[hit() for _ in range(rng.randrange(25))] for _ in range(3)]
        columns = [np.array(role, np.int64).reshape(-1, 5).T for role in roles]
        circles, longest = np.array([*lengths.values()]) if circular else None, rng.randint(3, 50)
        paired = pairing.Pairing(*columns, longest, circles)
        rows = listed(paired.products(per_batch=per_batch))
        assert_short_cuts_agree(paired, rows)
        signed = [[(*it[:3], "+-"[it[3]], it[4]) for it in role] for role in roles]
        assert [
            [record, "+-"[minus], start, end, ours, theirs, None if probe < 0 else probe]
            for record, start, end, minus, ours, theirs, probe, *_ in rows
        ] == plain_pcr.products(lengths, *signed, longest, circular)
        for row in rows:
            for role, cost, number in zip(roles, row[4:7], row[7:], strict=True):
                assert cost == number == -1 or role[number][::4] == (row[0], cost)
        seen += len(rows)
    assert seen > 300


@pytest.mark.parametrize("circular", [False, True])
def test_products_are_those_of_the_oracles_loci(circular):
    rng, seen = random.Random(3), 0
    for _ in range(25):
        roles = [
            ["".join(rng.choices("ACGTACGTACGTRN", k=rng.randint(5, 7))) for _ in range(count)]
            for count in (rng.randint(1, 2), rng.randint(1, 2), rng.randint(0, 2))
        ]
        words = [
            it for role in roles for oligo in role for it in (oligo, reverse_complement(oligo))
        ]
        records = {name: "".join(rng.choices([*words, *"ACGTN"], k=12)) for name in "ab"}
        costs = rng.choice([{}, {"transition": 0.5, "insertion": 1.5}])
        k, longest = rng.choice([0, 1, 1.5]), rng.choice([15, 4000])
        index = pw.Index.from_sequences(records, "dna")
        roles = [
            [
                (it, rng.choice([None, {"weights": rng.choices([1, 2, "inf"], k=len(it))}]))
                for it in role
            ]
            for role in roles
        ]
        given = [
            [pw.Profile(it.lower(), **own) if own else it for it, own in role] for role in roles
        ]
        found = index.pcr(*given, k, pw.Costs(**costs), longest, circular)
        assert as_cases(found) == plain_pcr.amplify(records, *roles, k, costs, longest, circular)
        seen += len(found)
    assert seen > 100


def test_each_format():
    arguments = (
        "pcr",
        "g.fa",
        *PRIMERS,
        "--probe",
        f"FAM-{PROBE}-BHQ1",
        "-k",
        1,
        "--transition",
        0.5,
    )
    assert output_of(*arguments).splitlines() == [
        "assay\tsample\trecord\tstrand\tstart\tend\tlength\tforward_cost\treverse_cost\tprobe_cost",
        "assay\tg\tplus\t+\t2\t42\t40\t0\t0\t0",
        "assay\tg\t\\x3dminus\t-\t0\t40\t40\t0.5\t0\t0",
        "assay\tg\tbare\t+\t0\t29\t29\t0\t0\t.",
    ]
    assert output_of(*arguments, "--format", "bed").splitlines()[1] == "=minus\t0\t40\tassay\t1\t-"
    assert output_of(*arguments, "--format", "fasta").splitlines()[:4] == [
        *(">plus:3-42 strand=+ assay=assay", PRODUCT),
        *(">=minus:1-40 strand=- assay=assay", PRODUCT.replace("GTTAG", "GTCAG")),
    ]
    products = pw.build("g.fa").pcr(FORWARD, REVERSE, PROBE, 1, pw.Costs(transition=0.5))
    lines = output_of(*arguments, "--format", "jsonl").splitlines()
    assert [*map(json.loads, lines)] == [product._asdict() for product in products]
    assert output_of("pcr", "g.fa", *PRIMERS, "--max-length", 28).count("\n") == 1


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ((), ["1 1 2"]),
        (("--three-prime", "1:2"), ["2 1 2"]),
        (("--five-prime", "1:1.5"), ["1 1.5 2"]),
        (("--three-prime", 1), []),
    ],
)
def test_the_weights_of_ends_spare_the_probe(options, expected):
    text = (
        FORWARD[:-1] + "C" + "TT" + "G" + PROBE[1:-1] + "C" + reverse_complement("A" + REVERSE[1:])
    )
    arguments = write_records(Path("e.fa"), {"e": text}), *PRIMERS, "--probe", PROBE, *options
    arguments += "-k", 2, "--indel", "inf"
    assert [" ".join([*it.values()][-3:]) for it in rows_of("pcr", *arguments)] == expected
    assert rows_of("assay", *arguments)[0]["verdict"] == ("mismatched" if expected else "failed")


def test_a_product_across_the_origin():
    ring = write_records(Path("ring.fa"), {"ring": PRODUCT[5:] + "CCC" + PRODUCT[:5]})
    arguments = "pcr", ring, *PRIMERS, "--circular", "--format"
    assert output_of(*arguments, "fasta") == f">ring:39-78 strand=+ assay=assay\n{PRODUCT}\n"
    done = command(*arguments, "bed")
    assert done.output == b"ring\t38\t78\tassay\t0\t+\n" and "across the origin" in done.messages
    assert rows_of("assay", ring, *PRIMERS, "--circular")[0]["verdict"] == "perfect"
    assert rows_of("pcr", ring, *PRIMERS) == []


def test_assays_come_in_order_over_several_indexes():
    Path("a.csv").write_text(
        f"assay,forward,reverse\nz,{FORWARD},{REVERSE}\nnone,{'G' * 12},{REVERSE}\n"
        f"a,{REVERSE},{FORWARD}\n"
    )
    output_of("build", write_records(Path("h.fa"), {"more": PRODUCT}), "-o", "h.pmw")
    rows = rows_of("pcr", "h.pmw", "g.fa", "-f", "a.csv")
    assert [(it["assay"], it["record"], it["strand"]) for it in rows] == [
        (assay, record, strand)
        for assay, strand in ("z+", "a-")
        for record in ("more", "plus", "bare")
    ]
    assert len(pw.build(["h.fa", "g.fa"]).pcr(file="a.csv")) == len(rows)


def test_a_table_is_a_sequence_of_rows():
    index = pw.build("g.fa")
    products = index.pcr(FORWARD.lower(), index.fragment(REVERSE), PROBE)
    assert (products[-1].record, products[-1].probe_cost) == ("bare", None)
    assert products[:1] == [next(iter(products))] == pickle.loads(pickle.dumps(products[:1]))
    assert list(pickle.loads(pickle.dumps(products))) == list(products)
    with pytest.raises(IndexError):
        products[2]
    pytest.importorskip("pandas")
    frame = products.to_pandas()
    assert frame.start.tolist() == [2, 0] and frame.probe_cost.isna().tolist() == [False, True]
    assert list(index.pcr(FORWARD, "G" * 12).to_pandas().columns) == list(frame.columns)


def test_many_hits_that_do_not_pair_are_not_tried_in_pairs():
    index = pw.Index.from_sequences({}, "dna")
    ours, theirs = index.fragment(FORWARD), index.fragment(reverse_complement(REVERSE))
    index.add("long", theirs * 200_000 + ours * 200_000 + theirs)
    assert len(index.pcr(FORWARD, REVERSE, max_length=10**30)) == 200_000


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--forward", FORWARD], 2, "no reverse primer"),
        (["--reverse", REVERSE, "--probe", PROBE], 2, "no forward primer"),
        ([], 2, "either with --forward and --reverse or with -f"),
        ([*PRIMERS, "-f", "half.fa"], 2, "either with"),
        (["-f", "half.fa"], 1, "no reverse primer"),
        ([*PRIMERS, "--max-length", 0], 2, "--max-length"),
        ([*PRIMERS, "--alphabet", "protein"], 2, "PCR needs dna"),
        ([*PRIMERS, "-k", 12], 2, "pays for deleting"),
    ],
)
@pytest.mark.parametrize("name", ["pcr", "assay"])
def test_refusals(name, options, status, words):
    write_records(Path("half.fa"), {"N1-F": FORWARD, "N1-P": PROBE})
    done = command(name, "g.fa", *options)
    assert (done.status, done.output) == (status, b"") and words in done.messages


def test_an_oligo_with_too_many_hits_is_refused():
    forward, reverse = ({name: Pattern(name, FORWARD.encode())} for name in "FR")
    searched = Collection.from_sequences({"a": PRODUCT * 4}, DNA)
    run = pcr.Pcr(searched, [Assay("a", forward, reverse, {})], Options(), 100)
    assert len(next(run.loci(most=4))[0][0]) == 4
    with pytest.raises(pw.Error, match="'F' has more than 3 hits, which is too many to pair"):
        next(run.loci(most=3))


def test_a_table_that_is_too_long_is_refused():
    def parts():
        yield [range(30_000_000)]

    with pytest.raises(pw.Error, match="at most 20,000,000 rows"):
        pw.Table._of(tables.Table({"start": tables.COUNT}, parts()))


def test_the_library_refuses_too():
    index = pw.build("g.fa")
    for arguments in ({"reverse": None}, {"max_length": 0.5}, {"reverse": 5}, {"file": "a.csv"}):
        with pytest.raises(pw.Error):
            index.pcr(**{"forward": FORWARD, "reverse": REVERSE} | arguments)


@pytest.mark.parametrize("peer", pcr_peers.PEERS)
def test_other_programs_agree_where_there_are_only_mismatches(peer):
    if not shutil.which(peer):
        pytest.skip(f"{peer} is not installed")
    rng = random.Random(8)

    def letters(count):
        return "".join(rng.choices("ACGT", k=count))

    def changed(oligo):
        for at in rng.sample(range(len(oligo)), rng.randrange(4)):
            oligo = oligo[:at] + rng.choice("ACGT".replace(oligo[at], "")) + oligo[at + 1 :]
        return oligo

    forward, reverse, records = letters(20), letters(22), {}
    for number in range(60):
        middle = changed(forward) + letters(rng.randint(60, 300))
        text = letters(50) + middle + reverse_complement(changed(reverse)) + letters(70)
        records[f"g{number}"] = reverse_complement(text) if number % 2 else text
    texts = write_records(Path("texts.fa"), records)
    run = pcr_peers.PEERS[peer]({"pair": (forward, reverse)}, texts, Path(), 2)
    theirs = run.products(subprocess.run(run.command, capture_output=True, check=True).stdout)
    ours = pw.build(texts).pcr(forward, reverse, k=2, costs=pw.Costs(insertion=3, deletion=3))
    assert theirs == {("pair", it.record, it.start, it.end) for it in ours}
    assert 20 < len(theirs) < 50


def test_known_answers_in_mpox():
    sheet = shared("data/patterns/mpox_assays.csv")
    index = pw.build(shared("data/genomes/mpox_1989.fa.xz"))
    products = [it for it in index.pcr(file=sheet, k=2) if it.assay != "G2R_WA"]
    assert {(it.assay, it.length) for it in products} == {("G2R_G", 90)}
    assert (len(products), len({it.record for it in products})) == (2 * 1687 + 219, 1687 + 219)
    verdicts = {(it.assay, it.verdict): it.genomes for it in index.assay(file=sheet, k=2)}
    assert verdicts["C3L", "failed"] == 1989 and verdicts["G2R_G", "mismatched"] > 1900
