"""Affine gaps and limits, against our own search with unit costs, and against sassy."""

import pmwed_slp as pw
from tools.benchmark.corpora import AUREUS, CHR20
from tools.benchmark.measure import require, timed
from tools.benchmark.quickest import quickest
from tools.benchmark.tables import at_least, at_most, duration, table

_NOTE = (
    "`search_many` on a prepared index, on one thread, for each pattern. Guides are 20-mers with "
    "`pam='NGG'`, cut from the text, so in chr20 some lie in Alu repeats and have tens of "
    "thousands of hits. sassy takes guide and PAM as one pattern."
)
_AFFINE = pw.Costs(gap_open=2, insertion=0.5, deletion=0.5)


def run(bench):
    columns = "Work", "Collection", "Hits", "Time", "Against", "Its time", "Ratio"
    with table("Affine gaps and limits", *columns, note=_NOTE) as row:
        for name in (AUREUS, CHR20):
            for work, hits, ours, rival, theirs, ratio in _comparisons(bench, name):
                row(work, name, f"{hits:,.0f}", duration(ours), rival, duration(theirs), ratio)


def _comparisons(bench, name):
    corpus, count = bench.corpus(name), 4 if bench.quick else 1000
    index = pw.load(corpus.prepared_path)
    sites = [cut for cut in corpus.patterns(23, 100 * count) if cut.endswith(b"GG")]
    guides = list(dict.fromkeys(site[:20] for site in sites))[:count]
    limited, hits = _each(index, guides, pam="NGG", max_mismatches=4, max_gaps=1)
    plain, _ = _each(index, guides, pam="NGG", k=5)
    work = "guide, 4 mismatches and 1 gap"
    yield work, hits, limited, "k=5", plain, at_most(limited / plain, 0.75)
    peer = quickest(bench, corpus.sequences, [guide + b"NGG" for guide in guides], 5)
    theirs = peer.seconds / len(guides)
    speed_up = at_least(theirs / limited, 20 if name == CHR20 else None)
    yield work, hits, limited, f"{peer.mode}, k=5", theirs, speed_up

    genes = corpus.patterns(1200, 2 if bench.quick else 200)
    affine, hits = _each(index, genes, k=24, costs=_AFFINE)
    plain, _ = _each(index, genes, k=24)
    work = "1,200 letters, k=24, opening 2 and 0.5 a letter"
    yield work, hits, affine, "unit costs", plain, at_most(affine / plain, 2)


def _each(index, patterns, **options):
    """Return the seconds and the hits for each pattern."""
    index.search_many(patterns[:20], threads=1, **options)
    seconds, hits = timed(index.search_many, patterns, threads=1, **options)
    exact = set(hits.patterns[hits.costs == 0])
    require(len(exact) == len(set(patterns)), "each pattern is found where it was cut")
    return seconds / len(patterns), len(hits) / len(patterns)
