"""Costs by position and circular records: against plain searches, sassy, MOODS and lightmotif."""

import importlib
import random
import shutil
from fractions import Fraction
from statistics import median

import numpy as np
import sassy

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._costs.motifs import base_costs
from pmwed_slp._request.motifs import thresholds
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from tools.benchmark.corpora import AUREUS, MPOX, SARS2, UnavailableError, sample_label
from tools.benchmark.measure import median_process, pmwed_slp, process, require, timed, warm_time
from tools.benchmark.peers import only_acgt
from tools.benchmark.tables import at_least, at_most, duration, table
from tools.fuzz_motifs import jaspar, random_counts

_P_VALUE = Fraction(1, 10**5)
_SHORTEST_MOTIF = 9  # no shorter word is as rare as the p-value


def run(bench):
    _against_plain(bench)
    _guides(bench)
    _motifs(bench)


def _against_plain(bench):
    note = "22-mers at k=3: a warm `search` on one thread, as the median over ten patterns."
    columns = ("Collection", "Option", "Plain", "With it", "Ratio", "Target")
    with table("A strict 3' end, and circles", *columns, note=note) as row:
        for name in (SARS2, MPOX, AUREUS):
            index, seconds = bench.corpus(name).load(), []
            index._collection.corpus().full_grams()  # or it would come midway
            for letters in bench.corpus(name).patterns(22, 1 if bench.quick else 10):
                strict = pw.Profile(letters, [1] * 17 + [3] * 5)
                ways = ((letters, False), (strict, False), (letters, True))
                seconds.append(
                    [warm_time(index.search, it, k=3, threads=1, circular=on) for it, on in ways]
                )
            plain, weighted, circular = map(median, zip(*seconds, strict=True))
            cells = duration(plain), duration(weighted), *at_most(weighted / plain, 1.3)
            row(name, "`--three-prime 5:3`", *cells)
            verdict = at_most(circular / plain, 1.2)
            cells = duration(plain), duration(circular), verdict[0], verdict[1] * (name == MPOX)
            row(name, "`--circular`", *cells)


def _guides(bench):
    note = (
        "20-mers cut from before an NGG, at k=4 with gaps, two threads each. Ours is the whole "
        "process, to a TSV file. sassy's is only its search for guide and PAM, in the quicker of "
        "its batch modes, scaled up from a sample of the guides."
    )
    corpus, count = bench.corpus(AUREUS), 4 if bench.quick else 1000
    sites = [cut for cut in corpus.patterns(23, 100 * count) if cut.endswith(b"GG")]
    guides = list(dict.fromkeys(site[:20] for site in sites))[:count]
    (file := bench.scratch / "guides.txt").write_bytes(b"\n".join(guides))
    columns = ("Collection", "Guides", "Hits", "pmwed-slp", "sassy", "Sample", "Speed-up", "Target")
    with table("Guides with a PAM", *columns, note=note) as row:
        command = pmwed_slp("search", corpus.index_path, "-f", file, "--pam", "NGG", "-k", 4)
        ours = median_process([*command, "-t", 2], 1 if bench.quick else 3)
        rows = [line.split(b"\t") for line in ours.output.splitlines()[1:]]
        step = bench.step(len(guides), 64)
        sample, texts = guides[::step], list(map(only_acgt, corpus.sequences))
        search = sassy.Searcher("iupac", rc=True).search_many
        runs = [
            timed(search, [guide + b"NGG" for guide in sample], texts, 4, 2, mode)
            for mode in ("batch_patterns", "batch_texts")
        ]
        seconds, matches = min(runs, key=lambda run: run[0])
        exact = {(sample[it.pattern_idx], it.text_start) for it in matches if not it.cost}
        found = {(it[0], int(it[4])) for it in rows if it[6] == b"0" and it[0] in sample}
        require(found and found <= exact, "sassy finds our exact sites")
        theirs = seconds * len(guides) / len(sample)
        shutil.copy(corpus.index_path, ready := bench.scratch / "guides.pmw")
        process(pmwed_slp("prepare", ready))
        command[command.index(corpus.index_path)] = ready
        prepared = median_process([*command, "-t", 2], 1 if bench.quick else 3)
        require(prepared.output == ours.output, "preparing changes no answer")
        for title, usage in ((AUREUS, ours), (f"{AUREUS}, prepared", prepared)):
            cells = f"{len(rows):,}", duration(usage.seconds), duration(theirs), sample_label(step)
            row(title, f"{len(guides):,}", *cells, *at_least(theirs / usage.seconds, 30))


def _motifs(bench):
    note = (
        f"A seeded sample of the JASPAR 2024 CORE motifs of at least {_SHORTEST_MOTIF} columns, at "
        "p = 1e-5, counted on both strands and one thread. Ours is the whole process, thresholds "
        "included. The peers get our thresholds and have the sequences in memory; their times are "
        "scaled up from a sample of the records."
    )
    corpus, counts = bench.corpus(MPOX), _matrices(bench)
    (file := bench.scratch / "motifs.jaspar").write_text(
        "".join(map(jaspar, counts, counts.values()))
    )
    profiles = pw.read_motifs(file)
    step = bench.step(len(corpus.sequences), 50)
    texts = [only_acgt(letters).decode() for letters in corpus.sequences[::step]]
    sample = pw.Index.from_sequences({str(at): text for at, text in enumerate(texts)})
    motifs = [Pattern.of(name, profile, DNA) for name, profile in profiles.items()]
    motifs = [it for it in thresholds(motifs, _P_VALUE, None, Options()) if it.k >= 0]
    hits = sample.count(profiles, p_value=_P_VALUE)
    # Half a millionth of a bit keeps the peers' floats clear of the threshold.
    scores = [(-base_costs(it.positions) / 1e6, -(it.k + 0.5) / 1e6) for it in motifs]
    scores += [(matrix[::-1, ::-1], least) for matrix, least in scores]
    peers = [_moods(scores, texts), _lightmotif(scores, texts)]
    # MOODS has doubles, but lightmotif's floats admit some words that tie just beyond k.
    require(peers[0][1] == hits, "the motifs' hits are as many as MOODS finds")
    theirs = [seconds * len(corpus.sequences) / len(texts) for seconds, _ in peers]
    command = pmwed_slp("search", corpus.index_path, "--motifs", file, "--p-value", float(_P_VALUE))
    ours = median_process([*command, "--count", "-t", 1], 1 if bench.quick else 3).seconds
    columns = ("Collection", "Motifs", "pmwed-slp", "MOODS", "lightmotif", "Sample", "Speed-up")
    with table("Motifs", *columns, "Target", note=note) as row:
        cells = duration(ours), *map(duration, theirs), sample_label(step)
        row(MPOX, len(counts), *cells, *at_least(min(theirs) / ours, 20))


def _package(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        raise UnavailableError(f"the package {name} is not installed") from None


def _matrices(bench):
    rng = random.Random(1)
    if bench.quick:
        return {f"XY{width}.1": random_counts(rng, width) for width in (10, 14)}
    published = _package("pyjaspar").jaspardb("JASPAR2024").fetch_motifs(collection="CORE")
    long_enough = [it for it in published if len(it) >= _SHORTEST_MOTIF]
    return {
        it.matrix_id: np.transpose([it.counts[base] for base in "ACGT"]).tolist()
        for it in rng.sample(sorted(long_enough, key=lambda it: it.matrix_id), 100)
    }


def _moods(scores, texts):
    scanner = _package("MOODS.scan").Scanner(7)
    matrices, least = zip(*((matrix.T.tolist(), least) for matrix, least in scores), strict=True)
    scanner.set_motifs(matrices, [0.25] * 4, least)
    return timed(lambda: sum(len(hits) for text in texts for hits in scanner.scan(text)))


def _lightmotif(scores, texts):
    lightmotif = _package("lightmotif")
    matrices = [
        (lightmotif.ScoringMatrix(dict(zip("ACGT", matrix.T.tolist(), strict=True))), least)
        for matrix, least in scores
    ]

    def count():
        return sum(
            len(list(lightmotif.scan(matrix, striped, threshold=least)))
            for striped in map(lightmotif.stripe, texts)
            for matrix, least in matrices
        )

    return timed(count)
