"""Circles and overhang in many records: the filters lose nothing, and memory stays bounded."""

import random
import tracemalloc

import oracle
import pytest
from cases import REPORTS, assert_like_oracle, random_costs, random_profile
from command import write_records
from file_search import assert_like_index, searched, tiny
from strings import edited, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._collection.collection import Collection
from pmwed_slp._search.ends.end_filter import EndFilter
from pmwed_slp._search.ends.origin_filter import possible_records
from pmwed_slp._search.ends.overhang import ends_of
from pmwed_slp._search.options import ENGINES, Options
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.query import Wanted
from pmwed_slp._streaming import Needs, Settings


def named(texts):
    return {f"r{number}": text for number, text in enumerate(texts)}


def on_any_strand(rng, text):
    return oracle.reverse_complement(text) if rng.random() < 0.5 else text


def priced(records, pattern, **options):
    corpus, patterns = Collection.from_sequences(records).corpus(), [Pattern.of("p", pattern, DNA)]
    return corpus, Panel(corpus, 0, patterns, Options(**options), Wanted.COUNT)


def peak(work, *arguments, **options):
    tracemalloc.start()
    try:
        work(*arguments, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("seed", range(8))
def test_overhang_in_more_records_than_lanes(seed, tmp_path):
    rng, texts = random.Random(seed), []
    pattern = random_text(rng, 45 if seed == 7 else 14, "ACGT" * 5 + "RN" * (seed % 2))
    for _ in range(70):
        copy = edited(rng, pattern, rng.randrange(3), "ACGTN")
        head = rng.choice([copy[rng.randrange(7) :], random_text(rng, rng.randrange(8)) + copy])
        texts.append(
            on_any_strand(rng, rng.choice([head + "TGCATGC", "TGCATGC" + copy[:-3], head]))
        )
    records, costs = named(texts + texts[:5]), random_costs(rng) if seed % 3 else {}
    profile = random_profile(rng, pattern) if seed == 3 else None
    k, overhang = (1.501, 0.333) if seed == 6 else (1.5, rng.choice([0.25, 0.5]))
    assert assert_like_oracle(records, pattern, k, costs, profile=profile, overhang=overhang) > 5
    path, options = write_records(tmp_path / "a.fa", records), {"k": k, "overhang": overhang}
    assert assert_like_index(path, [pattern], tiny(400, sift=True), **options)


@pytest.mark.parametrize("shared", [0, 40], ids=["unrelated", "identical"])
@pytest.mark.parametrize(("length", "k"), [(22, 3), (150, 12)])
def test_few_ends_are_verified(shared, length, k):
    rng = random.Random(1)
    head, tail, pattern = (random_text(rng, size) for size in (shared, shared, length))
    texts = [head + random_text(rng, 200) + tail for _ in range(2000)]
    corpus, panel = priced(named([pattern[5:] + texts[0], *texts]), pattern, k=k, overhang=0.5)
    end_filter = EndFilter(panel, panel.overhanging(corpus), 2 * k)
    survivors = end_filter.survivors(ends_of(corpus, end_filter.depth), range(1))
    records = [record for *_, own in survivors for record in own.tolist()]
    assert 0 in records and len(records) < 10


@pytest.mark.parametrize("copies", [0, 12, 400])
def test_long_patterns_are_found_by_their_middles(copies):
    """Among so many records, overhang begins with a search for the middle. Alone, it does not."""
    rng, texts = random.Random(copies), []
    patterns = [random_text(rng, 90), random_text(rng, 70)]
    for _ in range(copies):
        copy, cut = edited(rng, rng.choice(patterns), rng.randrange(3)), rng.randrange(1, 10)
        text = rng.choice([copy[cut:] + "TGCA" * 9, "TGCA" * 9 + copy[:-cut], copy[2:-cut]])
        texts.append(on_any_strand(rng, text))
    others = [random_text(rng, 60) for _ in range(1100)]
    among, alone = (
        list(pw.Index.from_sequences(named(own)).search_many(patterns, k=4, overhang=0.5))
        for own in (texts + others, [*texts, "A"])
    )
    assert among == alone and len(alone) >= copies // 3


def test_a_file_keeps_few_ends(tmp_path):
    rng = random.Random(2)
    path = write_records(tmp_path / "a.fa", named(random_text(rng, 200) for _ in range(2000)))
    needs = Needs(reasons=True)
    found, *asked = searched(path, [random_text(rng, 22)], Settings(), needs, k=2, overhang=0.5)
    kept = found.explain(*asked)[0].split("a sieve kept ")[1].split(", ")[0]
    assert int(kept.replace(",", "")) < 4000


def circular_by_unrolling(records, pattern, **options):
    """Return the loci of a linear search in enough copies, which start in a middle one."""
    copies = {name: len(pattern) // len(text) + 2 for name, text in records.items()}
    index = pw.Index.from_sequences({it: records[it] * 3 * copies[it] for it in records})
    return [
        (hit.record, start, hit.strand, hit.cigar, hit.match)
        for hit in index.search(pattern, **options)
        if 0 <= (start := hit.start - copies[hit.record] * len(records[hit.record]))
        and start < len(records[hit.record])
    ]


def circular(index, pattern, **options):
    hits = index.search(pattern, circular=True, **options)
    assert index.count(pattern, circular=True, **options) == len(hits)
    return [(hit.record, hit.start, hit.strand, hit.cigar, hit.match) for hit in hits]


@pytest.mark.parametrize("seed", range(10))
def test_long_patterns_across_origins(seed, tmp_path):
    rng, texts = random.Random(seed), []
    monomer = random_text(rng, rng.choice([90, 700]))
    pattern, k = edited(rng, tandem(monomer, 700), seed % 3, "ACGTN"), rng.choice([2, 5, 9])
    for cut in [0, 1, 3, 349, 350, 351, 697, *rng.sample(range(700), 9)]:
        ring = edited(rng, tandem(monomer, 700), rng.randrange(k)) + random_text(rng, cut % 4 * 9)
        texts.append(on_any_strand(rng, ring[cut:] + ring[:cut]))
    records = named([*texts, monomer, monomer[:-1], monomer[:40], random_text(rng, 900)])
    options = {"k": k, "report": REPORTS[seed % 3]}
    expected = circular_by_unrolling(records, pattern, **options)
    assert circular(pw.Index.from_sequences(records), pattern, **options) == expected != []
    path = write_records(tmp_path / "a.fa", records)
    assert_like_index(path, [pattern], tiny(1500, sift=seed < 5), circular=True, **options)


def test_unrelated_and_short_circles_get_no_seam():
    rng = random.Random(3)
    gene = random_text(rng, 3000)
    texts = [gene[1000:] + gene[:1000], *(gene[at : at + 150] for at in range(0, 2800, 50))]
    texts += [random_text(rng, 4000) for _ in range(50)]
    corpus, panel = priced(named(texts), gene, k=30, circular=True)
    assert possible_records(corpus, panel, panel.windows[0].size).tolist() == [0]


def test_seams_too_long_to_spell():
    rng = random.Random(4)
    monomer = random_text(rng, 9000)
    records = named([monomer, oracle.reverse_complement(monomer[5:] + monomer[:5]), "ACGT" * 3000])
    pattern = edited(rng, tandem(monomer, 70_000), 1)
    found = circular(pw.Index.from_sequences(records), pattern, k=1)
    assert found == circular_by_unrolling(records, pattern, k=1) and len(found) == 2


@pytest.mark.parametrize("engine", ENGINES)
def test_a_pattern_takes_the_seams_of_a_longer_one(engine):
    rng = random.Random(engine)
    ring = random_text(rng, 400)
    records = named([ring, oracle.reverse_complement(ring), tandem("ACG", 60), ring[:70]])
    index = pw.Index.from_sequences(records)
    for half in (120, 90, 65, 40, 15):
        for pattern in (edited(rng, ring[-half:] + ring[:half], 1), tandem("CGA", 2 * half)):
            found = circular(index, pattern, k=2, engine=engine)
            assert found == circular_by_unrolling(records, pattern, k=2) != []


def test_seams_in_several_groups():
    """The short pattern's seams are too large to keep, and every record has hits at its origin."""
    rng = random.Random(5)
    pattern, spacer = random_text(rng, 12), random_text(rng, 500)
    records = named(pattern[6:] + random_text(rng, 450) + pattern[:6] for _ in range(2500))
    index, options = pw.Index.from_sequences(records), {"strand": "+", "circular": True}
    for best in (False, True):
        hits = index.search_many([spacer, pattern], best=best, threads=1, **options)
        found = [(hit.record, hit.start, hit.match) for hit in hits]
        assert found == [(name, 456, pattern) for name in records]


@pytest.mark.parametrize("options", [{"k": 3}, {"k": 60, "best": True}], ids=str)
def test_memory_does_not_follow_the_number_of_lengths(options):
    rng = random.Random(6)
    texts = [random_text(rng, 1500) for _ in range(600)]
    genes = [texts[length % 600][:length] for length in range(300, 1400, 150)]

    def search_all(**more):
        index = pw.Index.from_sequences(named(texts))
        assert all(index.count(gene, threads=1, **options, **more) for gene in genes)

    pw.Index.from_sequences(named(texts[:9])).search_many(genes, circular=True, **options)
    assert peak(search_all, circular=True) < 2 * peak(search_all)


@pytest.mark.parametrize("others", [[], ["GATTACAGATTACAGATTACA"]], ids=["dropped", "unrolled"])
def test_memory_for_a_long_pattern_in_a_file_of_reads(tmp_path, others):
    rng = random.Random(7)
    patterns = [random_text(rng, 30_000), *others]
    path = write_records(tmp_path / "a.fa", named(random_text(rng, 150) for _ in range(4000)))
    pw.search(path, patterns, k=1, threads=1, circular=True)  # whatever is loaded once
    linear = peak(pw.search, path, patterns, k=1, threads=1)
    assert peak(pw.search, path, patterns, k=1, threads=1, circular=True) < 2 * linear
