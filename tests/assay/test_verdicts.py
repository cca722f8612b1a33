"""`assay` on genomes whose verdict is known."""

import random
from collections import Counter
from pathlib import Path

import plain_pcr
import pytest
from command import command, rows_of, write_records
from oracle import reverse_complement

import pmwed_slp as pw

RNG = random.Random(7)


def letters(count):
    return "".join(RNG.choices("ACGT", k=count))


def changed(oligo, *places, to=None):
    for at in places:
        oligo = oligo[:at] + (to or "CGTA"["ACGT".index(oligo[at])]) + oligo[at + 1 :]
    return oligo


F, P, R = letters(20), letters(24), letters(22)  # as they stand in the genome
LEFT, RIGHT, ONE, TWO, OTHER = letters(700), letters(700), letters(40), letters(40), letters(900)
OLIGOS = F, reverse_complement(R), P
OPTIONS = "--forward", F, "--reverse", OLIGOS[1], "--probe", P, "-k", 2


def genome(f=F, p=P, r=R):
    return LEFT + f + ONE + p + TWO + r + RIGHT


FATES = {
    "plain": (genome(), "perfect"),
    "second_copy": (genome(f=changed(F, 3)) + genome(), "perfect"),
    "forward": (genome(f=changed(F, 3)), "mismatched"),
    "probe": (genome(p=changed(P, 3, 9)), "mismatched"),
    "gap": (genome(r=R[:9] + R[10:]), "mismatched"),
    "n_and_change": (genome(f=changed(F, 3, to="N"), r=changed(R, 5)), "mismatched"),
    "tie": (genome(f=changed(F, 3, to="N")) + genome(r=changed(R, 5)), "mismatched"),
    "n_is_cheaper": (genome(f=changed(F, 3, to="N")) + genome(r=changed(R, 5, 9)), "unknown"),
    "one_n": (genome(p=changed(P, 3, to="N")), "unknown"),
    "ends_early": (genome()[: -len(RIGHT) - 1], "unknown"),
    "masked_primer": (genome(r="N" * 22), "unknown"),
    "masked_probe": (genome(p="N" * 24), "unknown"),
    "masked_and_changed": (genome(f=changed(F, 3), r="N" * 22), "unknown"),
    "dropout": (LEFT[:500] + "N" * 546 + RIGHT[200:], "unknown"),
    "cut_within": (LEFT + F + ONE[:20], "unknown"),
    "cut_before": (LEFT[:300], "unknown"),
    "each_copy_masked": (genome(f="N" * 20) + OTHER * 5 + genome(r="N" * 22), "unknown"),
    "masked_probe_and_stray": (genome(p="N" * 24) + P + OTHER[::-1], "unknown"),
    "blank": ("N" * 1500, "unknown"),
    "beyond_k": (genome(f=changed(F, 3, 8, 14)), "failed"),
    "no_probe": (genome(p=OTHER[:24]), "failed"),
    "stray_probe": (genome(p=OTHER[:24]) + P + OTHER[::-1], "failed"),
    "masked_and_lost": (genome(f=OTHER[:20], r="N" * 22), "failed"),
    "masked_primers_lost_probe": (genome("N" * 20, OTHER[:24], "N" * 22), "failed"),
    "inverted": (genome(r=reverse_complement(R)), "failed"),
    "too_long": (genome(p=P + letters(4000)), "failed"),
    "too_long_and_masked": (genome(p=P + letters(4000), f="N" * 20), "failed"),
    "deleted": (LEFT[:-100] + RIGHT[100:], "failed"),
    "unrelated": (OTHER + "N" * 100, "failed"),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records(Path("fates.fa"), {name: text for name, (text, _) in FATES.items()})


def verdicts(records, *oligos, **options):
    index = pw.Index.from_sequences(records, "dna")
    rows = index.assay(*(oligos or OLIGOS), **{"k": 2, "genomes": True} | options)
    return {row.genome: row.verdict for row in rows}


@pytest.mark.parametrize("turned", [str, reverse_complement])
def test_each_genome_gets_its_verdict(turned):
    records = {name: turned(text) for name, (text, _) in FATES.items()}
    assert verdicts(records) == {name: verdict for name, (_, verdict) in FATES.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (genome(r="N" * 22), "unknown"),
        (genome(p="N" * 24), "unknown"),
        (genome(r=changed(R, 3, 4, 5, to="N")), "unknown"),
        (LEFT + F + "N" * 300, "unknown"),
        (genome()[: -len(RIGHT) - 8], "unknown"),
        (genome(r=changed(R, 3, 8, 14))[:-600] + "N" * 100, "failed"),
        (genome(p=changed(P, 3, 8, 14)).replace(TWO, "N" * 40), "failed"),
        (genome(r=OTHER[:22])[:-600], "failed"),
    ],
)
def test_a_genome_alone_is_judged_too(text, expected):
    for turned in (str, reverse_complement):
        assert verdicts({"alone": turned(text)}) == {"alone": expected}


def test_circles_keep_their_verdicts_wherever_they_are_opened():
    # In a circle nothing is cut off, and two copies give a further product the other way round.
    linear = "ends_early cut_within cut_before each_copy_masked tie n_is_cheaper".split()
    fates = {name: fate for name, fate in FATES.items() if name not in linear}
    for shift in (0, 690, 710, 735, 770, 835, 860):
        for turned in (str, reverse_complement):
            records = {name: turned(it[shift:] + it[:shift]) for name, (it, _) in fates.items()}
            records["whole"] = genome()
            expected = {name: it for name, (_, it) in fates.items()} | {"whole": "perfect"}
            assert verdicts(records, circular=True) == expected, shift
    assert verdicts({"a": genome(), "b": genome()[735:] + genome()[:735]})["b"] != "perfect"


def test_a_strict_end_fails_on_a_known_letter_only():
    records = {
        "perfect": genome(),
        "mismatched": genome(f=changed(F, 3)),
        "failed": genome(f=changed(F, 19)),
        "unknown": genome(f=changed(F, 19, to="N")),
    }
    strict = pw.Profile(F.lower(), [1] * 17 + ["inf"] * 3)
    assert verdicts(records, strict, *OLIGOS[1:]) == {name: name for name in records}
    for name, text in records.items():
        assert verdicts({name: text}, strict, *OLIGOS[1:]) == {name: name}


def test_any_of_a_roles_oligos_will_do_and_a_probe_is_optional():
    other = changed(F, 3, 8, 14)
    records = {"a": genome(), "b": genome(f=other, p=OTHER[:24]), "c": genome(f="N" * 20)}
    rows = pw.Index.from_sequences(records).assay([F, other], OLIGOS[1], genomes=True)
    assert [row[2:] for row in rows] == [
        ("perfect", "all", "intact", "intact", None, 0, 0, None, 146),
        ("perfect", "all", "intact", "intact", None, 0, 0, None, 146),
        ("unknown", "all", "masked", "intact", None, None, 0, None, None),
    ]


@pytest.mark.parametrize("circular", [False, True])
def test_the_verdict_is_that_of_the_cheapest_of_all_products(circular):
    rng, seen = random.Random(circular), Counter()
    oligos = F[:12], R[:12], P[:12]
    options = {"k": 2, "costs": pw.Costs(insertion=3, deletion=3), "circular": circular}

    def copy(oligo):
        for _ in range(rng.choice([0, 1, 1, 1, 1, 1, 2])):
            at = rng.randrange(12)
            is_masked = oligo[at] == "N" or rng.random() < 0.8
            oligo = changed(oligo, at, to="N" if is_masked else None)
        return rng.choice([str, reverse_complement])(oligo)

    records = {str(at): "".join(map(copy, rng.choices(oligos, k=14))) for at in range(150)}
    index = pw.Index.from_sequences(records, "dna")
    for used, longest in ((oligos[:2], 40), (oligos, 70), (oligos, 4000)):
        hits = [list(index.search(oligo, **options)) for oligo in used]
        for row in index.assay(*used, max_length=longest, genomes=True, **options):
            own = [[it for it in role if it.record == row.genome] for role in hits]
            expected = cheapest_of_all(own, len(records[row.genome]), longest, circular)
            found = row.verdict, row.length, row.forward_cost, row.reverse_cost, row.probe_cost
            assert found == expected if expected else row.length is None
            seen[expected and expected[0]] += 1
    assert min(seen[it] for it in ("perfect", "mismatched", "unknown", None)) > 3


def cheapest_of_all(hits, size, longest, circular):
    """Return the verdict, length and costs of one record, by listing every product."""
    plain = [[(0, it.start, it.end, it.strand, it.cost) for it in role] for role in [*hits, []]]
    judged = []
    for _, strand, start, end, *costs in plain_pcr.products(
        {0: size}, *plain[:3], longest, circular
    ):
        left, right = hits[:2] if strand == "+" else hits[1::-1]
        used = [
            next(it for it in left if (it.strand, it.start) == ("+", start)),
            next(it for it in right if it.strand == "-" and (it.end - end) % size == 0),
        ]
        for probes in hits[2:]:
            inside = [
                (it.cost, it.cost == it.match.count("N"), number)
                for number, it in enumerate(probes)
                for turn in (0, size)
                if start <= it.start + turn and it.end + turn <= end
            ]
            used.append(probes[min(inside)[2]] if inside else None)
        if None not in used:
            total = sum(it.cost for it in used)
            is_known = total > sum(it.match.count("N") for it in used)
            verdict = "mismatched" if is_known else "unknown" if total else "perfect"
            judged.append(((total, not is_known), (verdict, end - start, *costs)))
    return min(judged, key=lambda it: it[0])[1] if judged else None


@pytest.mark.parametrize(
    ("period", "forward", "probe", "expected"),
    [
        ("AT", "AT" * 10, None, "perfect"),
        ("AT", "AT" * 10, "TA" * 10, "perfect"),
        ("AT", "AT" * 10, P, "failed"),
        ("AT", "AT" * 9 + "CC", None, "failed"),
        ("ATATATATATATATATATAN", "AT" * 10, None, "unknown"),
    ],
)
def test_a_repeat_is_judged_without_listing_its_products(period, forward, probe, expected):
    """There are hundreds of millions of products, or of pairs of look-alikes."""
    records, costs = {"a": period * (60_000 // len(period))}, pw.Costs(insertion=2, deletion=2)
    longest = 4000 if probe == P else 60_000
    found = verdicts(records, forward, "AT" * 10, probe, k=1, costs=costs, max_length=longest)
    assert found == {"a": expected}


def test_a_sample_has_one_verdict():
    samples = {
        "perfect": [OTHER, genome(), genome(f=changed(F, 3))],
        "unknown": [LEFT + F + ONE + P, reverse_complement(TWO + R + RIGHT)],
        "failed": [LEFT + F + OTHER, OTHER[::-1] + P + TWO + R + RIGHT],
    }
    files = [write_records(Path(f"{it}.fa"), dict(enumerate(samples[it]))) for it in samples]
    rows = rows_of("assay", *files, *OPTIONS, "--per", "sample", "--genomes")
    assert [(row["genome"], row["verdict"]) for row in rows] == [(it, it) for it in samples]


def test_verdicts_are_summed_by_group():
    groups = {name: ["=east", "west", ""][number % 3] for number, name in enumerate(FATES)}
    del groups["plain"]
    Path("m.csv").write_text(
        "place,id\n" + "".join(f"{it},{name}\n" for name, it in groups.items())
    )
    arguments = "assay", "fates.fa", *OPTIONS, "--metadata", "m.csv"
    expected = Counter((groups.get(name) or None, it) for name, (_, it) in FATES.items())
    table = pw.build("fates.fa").assay(*OLIGOS, k=2, metadata="m.csv", group="place")
    assert {(row.group, row.verdict): row.genomes for row in table} == expected
    for group in ("=east", "west", None):
        assert sum(row.percent for row in table if row.group == group) == pytest.approx(100)
    spelled = {"=east": "\\x3deast", "west": "west", None: "."}
    assert [list(row.values()) for row in rows_of(*arguments, "--group", "place")] == [
        ["assay", spelled[it.group], it.verdict, str(it.genomes), f"{it.percent:.2f}"]
        for it in table
    ]
    assert [list(row.values())[1:4] for row in rows_of(*arguments)] == [
        ["all", verdict, str(count)]
        for verdict, count in Counter(it for _, it in FATES.values()).items()
    ]
    assert f"1 of {len(FATES)} genomes found no row" in command(*arguments).messages


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--group", "place"], "give --metadata too"),
        (["--html", "-"], "cannot hold both"),
        (["--html", "same", "-o", "same"], "cannot hold both"),
        (["--html", "fates.fa"], "both an input and the output"),
        (["--metadata", "m.csv", "--html", "m.csv"], "both an input and the output"),
        (["--metadata", "-", "--costs", "-"], "only once"),
    ],
)
def test_refusals(options, words):
    Path("m.csv").write_text("id\nplain\n")
    done = command("assay", "fates.fa", *OPTIONS, *options)
    assert done[:2] == (2, b"") and words in done.messages


def test_an_index_without_records_has_no_rows():
    pw.Index.from_sequences({}, "dna").save("empty.pmw")
    assert rows_of("assay", "empty.pmw", *OPTIONS, "--html", "page.html") == []
    assert rows_of("variants", "empty.pmw", "-p", F) == rows_of("pcr", "empty.pmw", *OPTIONS) == []
