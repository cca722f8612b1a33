"""Measure the planner's constants again, and print them beside those in `_search/measured.py`.

    python -m tools.calibrate [--letters N]

Each probe times one stage on seeded random DNA, and divides by the work that the planner reckons
with. Where two costs cannot be timed apart, a probe takes a difference or a least-squares fit, so
a small text or a busy machine may give a value below zero.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import letters_of
from pmwed_slp._collection.collection import Collection
from pmwed_slp._search.corpus.gram_sorting import sorted_grams
from pmwed_slp._search.corpus.lanes import Lanes
from pmwed_slp._search.corpus.packed_text import PackedText
from pmwed_slp._search.engines.filtering import Jobs
from pmwed_slp._search.engines.plan import ExactSeeds, NearSeeds, Pieces, Scan
from pmwed_slp._search.engines.sweep import Sweep
from pmwed_slp._search.engines.views import pattern_view
from pmwed_slp._search.engines.word_sieve import STRIDE
from pmwed_slp._search.measured import MEASURED
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.engine import Task
from pmwed_slp._search.planning.estimates import Estimator
from pmwed_slp._search.planning.for_sieve import sifting
from pmwed_slp._search.planning.planner import PILLAR, SEEDS
from pmwed_slp._search.planning.sweep_engine import sweep_sizes
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.run import run
from pmwed_slp._search.settings import Settings
from pmwed_slp._search.verifying.candidates import ByJob
from pmwed_slp._search.verifying.sites import all_sites, sites_of
from pmwed_slp._search.verifying.verifier import verify_sites
from pmwed_slp._search.workers import ALONE

RNG = np.random.default_rng(0)
NO_LIMIT = 1 << 22  # listed positions
SECTION = 1 << 20  # letters of a file that are sifted at once, about
GAPS_BY_LETTER = pw.Costs(table={("A", ""): 1.25, ("", "T"): 1.25})  # Verify can skip no row


def nanoseconds(work, *arguments):
    """The least CPU time of a few calls. The first may have kernels to load."""
    times = []
    for _ in range(3):
        started = time.process_time_ns()
        work(*arguments)
        times.append(time.process_time_ns() - started)
    return min(times)


def fit(amounts, times):
    return np.linalg.lstsq(np.array(amounts, float), np.array(times, float), rcond=None)[0]


def dna(length):
    return letters_of(b"ACGT")[RNG.integers(4, size=length)].tobytes()


def mutated(text, edits):
    letters = letters_of(text)
    letters[RNG.integers(len(text), size=edits)] = letters_of(dna(edits))
    return letters.tobytes()


def corpus_of(*texts):
    return Collection.from_sequences({str(n): text for n, text in enumerate(texts)}, DNA).corpus()


def task_of(corpus, patterns, k, **options):
    patterns = [Pattern.of("", pattern, DNA) for pattern in patterns]
    return Task(
        corpus, Panel(corpus, 0, patterns, Options(k, strand="+", **options), Wanted.COUNT), 0
    )


def filtered(task, plan):
    """Return the time per pattern, and the candidates of those that fit in one call."""
    jobs = Jobs(task.corpus, task.panel, task.panel.strands(), np.arange(len(task.panel)), ALONE)
    found = SEEDS.run(jobs, plan).candidates
    return nanoseconds(SEEDS.run, jobs, plan) / found.jobs, found


def verified(task, sites):
    strands = task.panel.strands()
    return nanoseconds(
        verify_sites, task.corpus, task.panel, strands, 0, ByJob.of_one(sites), ALONE
    )


def counting(corpus, pattern, k, engine):
    patterns, options = [Pattern("", pattern)], Options(k, strand="+", engine=engine, threads=1)
    return nanoseconds(lambda: [it.counts() for it in run(corpus, patterns, options, Wanted.COUNT)])


def exact(number, size, has_free_letters=False):
    return ExactSeeds(0, Pieces(number, size, 0), 8, has_free_letters, most_listed=NO_LIMIT)


def near(size, allowed, anchor=(0, 0)):
    return NearSeeds(0, Pieces(1, 22, 2), (((0, size, allowed),),) * 2, anchor, NO_LIMIT)


def trie_walk(part, allowed):
    """Return how many words the walk for a part's neighbours passes, and how many it finds."""
    columns, passed, found = [list(range(len(part) + 1))], 0, 0
    while columns:
        above, passed = columns.pop(), passed + 1
        for base in b"ACGT":
            column = [above[0] + 1]
            for row, letter in enumerate(part):
                column.append(
                    min(above[row] + (letter != base), above[row + 1] + 1, column[-1] + 1)
                )
            if column[-1] <= allowed:
                found += 1
            elif min(column) <= allowed:
                columns.append(column)
    return passed, found


def sorting(corpus):
    held = corpus.settings.grams_held
    return nanoseconds(sorted_grams, corpus.contexts().text, corpus.gram_depth(), held)


def filters(text):
    large, tiny, primers = corpus_of(text), corpus_of(dna(100)), [dna(22) for _ in range(200)]
    size, scan = large.contexts().size, Scan(0, Pieces(1, 22, 2), 32)
    task, idle = task_of(large, primers, 2), task_of(tiny, primers, 2)
    yield "scan_piece", (per_piece := filtered(idle, scan)[0])
    rows = Estimator.of(task).live_rows(scan.pieces)
    yield "scan_cell", (filtered(task, scan)[0] - per_piece) / (size * rows)
    yield "seed", (per_seed := filtered(task_of(tiny, primers, 1), exact(2, 11))[0] / 2)
    yield "second_filter", filtered(task_of(tiny, primers[:1], 1), exact(2, 11))[0]
    listed = size / 4**8
    yield (
        "seed_position",
        (filtered(task_of(large, primers, 0), exact(1, 22))[0] - per_seed) / listed,
    )
    words = task_of(large, [primer[:8] for primer in primers], 0)
    per_pattern, found = filtered(words, exact(1, 8))
    matches = max(len(found.ranges), 1)
    yield "candidate", (per_pattern - per_seed) * found.jobs / matches
    spans, windows = np.c_[found.firsts[:-1], found.firsts[1:]], words.panel.strands().windows
    yield "site", nanoseconds(sites_of, large, windows, found.ranges, spans, 1, False) / matches
    short = task_of(large, [dna(48) for _ in range(200)], 5)
    passing, every = (filtered(short, exact(6, 8, free))[1] for free in (False, True))
    share = len(passing.ranges) / passing.jobs / max(len(every.ranges) / every.jobs, 1e-9)
    yield "stopped_by_next_slots", 1 - share

    yield "table", sorting(tiny)
    yield "table_position", sorting(large) / size
    tiny.settings = Settings(gram_depths=(12, 12))
    parts = [(size, allowed) for size in (6, 8, 10) for allowed in (0, 1, 2)]
    amounts = [(1, *trie_walk(primers[0][:size], allowed)) for size, allowed in parts]
    times = [filtered(idle, near(*part))[0] for part in parts]
    yield from zip(("part", "trie_word", "neighbour"), fit(amounts, times), strict=True)
    yield "neighbour_position", filtered(task, near(5, 0))[0] / (size / 4**5)
    guides = task_of(large, [pw.Profile(it, [1] * 19 + [math.inf] * 3) for it in primers], 2)
    yield "anchored_position", filtered(guides, near(5, 0, (19, 3)))[0] / (size / 4**5)


def verify(text):
    unrelated = corpus_of(text[:200_000])
    for name, length, k, per_start in (
        ("rejected_cell", 30, 3, 15),
        ("hurdle_vector", 500, 9, 10 / 64),
    ):
        task = task_of(unrelated, [dna(length)], k)
        sites = all_sites(unrelated, task.query.windows[0])
        yield name, verified(task, sites) / ((sites["high"] - sites["low"]).sum() * per_start)
    gene, satellite = text[:3000], (b"ACG" * 1500)
    copies = corpus_of(*(mutated(gene, 3) for _ in range(100)))
    for name, costs in ("site_letter", None), ("worst_lone_cell", GAPS_BY_LETTER):
        task = task_of(copies, [gene[50:-50]], 6, costs=costs)
        found, windows = filtered(task, exact(7, 32))[1], task.panel.strands().windows
        sites = sites_of(copies, windows, found.ranges, found.firsts[None], 1, False).ranges
        diagonals = 2 * task.query.gaps + 2 if costs else 1
        yield name, verified(task, sites) / (len(sites) * task.query.length * diagonals)
    yield "verify_call", verified(task_of(copies, [dna(2900)], 6), sites[:1])
    array = corpus_of(mutated(satellite, 5))
    for name, costs in ("filled_cell", None), ("worst_crowded_cell", GAPS_BY_LETTER):
        task = task_of(array, [satellite[:900]], 6, costs=costs)
        sites = all_sites(array, task.query.windows[0])
        yield name, verified(task, sites) / ((sites["high"] - sites["low"]).sum() * 900)
    yield "filtered_letter", counting(corpus_of(text), text[10:-10], 2, "seeds") / len(text)


def pillar(text):
    corpus, gene = corpus_of(text[:500_000]), text[:2000]
    yield (
        "parsed_letter",
        nanoseconds(lambda: pattern_view(corpus, dna(len(text)), False)) / len(text),
    )
    yield "pillar_set_up", (set_up := counting(corpus_of(gene), gene, 1, "pillar"))
    copies, per_site = corpus_of(*(mutated(gene, 1) for _ in range(60))), []
    for searched, k in (corpus, 0), (copies, 2), (copies, 8):
        task = task_of(searched, [gene[100:-100]], k)
        window = task.query.windows[0]
        sites = PILLAR.sites(task, window, None, False)
        per_site.append(
            (nanoseconds(PILLAR.run, task, window, sites, ALONE) - set_up * (k > 0)) / len(sites)
        )
    yield "ipm", per_site[0] / 2
    yield from zip(
        ("pillar_range", "pillar_range_edits"), fit([(1, 4), (1, 64)], per_site[1:]), strict=True
    )


def sweep(text):
    def swept(corpus, pattern, k):
        query, rows = task_of(corpus, [pattern], k).query, np.empty(0, np.int32)
        given = corpus, query, rows, query.windows[0], sweep_sizes(query, rows)
        sites, engine = all_sites(corpus, query.windows[0]), Sweep(*given)
        setting_up, first = (
            nanoseconds(Sweep, *given),
            nanoseconds(lambda: Sweep(*given).find(sites, ALONE)),
        )
        engine.find(sites, ALONE)
        tally, again = engine.on_text[0].copy(), nanoseconds(engine.find, sites, ALONE)
        return SimpleNamespace(
            set_up=setting_up, first=first, again=again, tally=tally, engine=engine
        )

    gene = text[:20_000]
    yield "sweep_set_up", swept(corpus_of(gene[:300]), gene[:300], 1).first
    whole = swept(corpus_of(gene), gene, 8)
    yield "sweep_letter", whole.set_up / len(gene)
    offsets = 2 * whole.engine.matrices.radius + 1
    yield "matrix_cell", (whole.first - whole.set_up - whole.again) / (len(gene) * offsets**2)
    rejected = swept(corpus_of(gene), dna(1000), 16)
    yield "lcp", rejected.again / rejected.tally["queries"]
    copies = corpus_of(*(dna(40) + gene[:120] + dna(40) for _ in range(200)))
    short = [swept(copies, gene[:120], k) for k in (1, 3, 6, 12)]  # too short for a matrix
    amounts = [(120 * it.tally["guided"], it.tally["cells"]) for it in short]
    times = [
        it.again - rejected.again * it.tally["queries"] / rejected.tally["queries"] for it in short
    ]
    yield from zip(("sweep_column", "sweep_cell"), fit(amounts, times), strict=True)


def files(text):
    corpus, letters, size = corpus_of(text), letters_of(text), len(text)
    yield "repeated_letter", (repeated := nanoseconds(corpus_of, text[: size // 64] * 64) / size)
    yield "distinct_letter", nanoseconds(lambda: corpus_of(text).contexts()) / size - repeated
    yield "searched_letter", sorting(corpus) / size
    plain = PackedText.of([letters], size, False)
    transposing = nanoseconds(Lanes.of, plain, 32, corpus.classes(), DNA.bases, True)
    yield "transposed_letter", transposing / size
    yield (
        "kept_letter",
        nanoseconds(lambda: np.concatenate(np.array_split(letters, size // 4096 + 1))) / size,
    )

    def sieve(count, k, engine):
        patterns = [Pattern("", dna(22)) for _ in range(count)]
        return sifting(
            corpus, corpus.shares(), patterns, Options(k, strand="+", engine=engine)
        ).sieves[0]

    scan, few, many = sieve(8, 3, "scan"), sieve(1, 1, "seeds"), sieve(100, 1, "seeds")
    rows = Estimator.of(task_of(corpus, [dna(22)], 3)).live_rows(Pieces(1, 22, 3))
    yield "sieve_cell", nanoseconds(scan.wanted, letters) / (size * len(scan.pieces) * rows)
    yield "second_sieve", nanoseconds(scan.wanted, letters[:1000]) / SECTION
    yield "word_letter", (reading := nanoseconds(few.wanted, letters) / size)
    yield (
        "word_entry",
        (nanoseconds(many.wanted, letters) / size - reading) * STRIDE / many.chances[0],
    )
    primer, times, starts = dna(22), [], range(0, size, 4000)
    with tempfile.TemporaryDirectory() as folder:
        for planted in b"", primer:
            path = Path(folder, f"{len(planted)}.fa")
            path.write_bytes(b">a\n" + b"".join(planted + text[at : at + 4000] for at in starts))
            times.append(nanoseconds(lambda path=path: len(pw.search(path, primer, threads=1))))
    yield "excerpt", (times[1] - times[0]) / len(starts)


def ratios(text):
    genome = text[:30_000]
    related = corpus_of(*(mutated(genome, len(genome) // 1000) for _ in range(50)))
    yield "growth_with_width", math.log(related.contexts(128).size / related.contexts(32).size, 4)
    corpus, words = corpus_of(text), [dna(10) for _ in range(10)]
    options = Options(2, strand="+", report="starts", threads=1)
    listings = run(corpus, [Pattern("", word) for word in words], options, Wanted.COUNT)
    starts = sum(sum(listing.counts()) for listing in listings)
    bound = Estimator.of(task_of(corpus, words, 2)).chance(10, 2) * MEASURED.chance_overestimate
    yield "chance_overestimate", bound * len(words) * len(text) / max(starts, 1)
    with_gap = [
        {word[:at] + word[at + 1 :] for at in range(10)}
        | {word[:at] + bytes([base]) + word[at:] for at in range(10) for base in DNA.bases}
        for word in words
    ]
    yield "distinct_alignments", sum(map(len, with_gap)) / (len(words) * 50)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--letters", type=int, default=8_000_000, help="the length of the text")
    if (letters := parser.parse_args(arguments).letters) < 10_000:
        parser.error("--letters must be at least 10000")
    text = dna(letters)
    found = dict(
        pair for probe in (filters, verify, pillar, sweep, files, ratios) for pair in probe(text)
    )
    print(f"{'constant':24}{'in use':>12}{'measured':>12}")
    for name, value in MEASURED._asdict().items():
        print(f"{name:24}{value:12.3g}{found[name]:12.3g}")


if __name__ == "__main__":
    main()
