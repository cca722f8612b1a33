"""A seeded sample of JASPAR's motifs, counted by our command and by MOODS and lightmotif."""

import importlib
import random
from fractions import Fraction

import numpy as np

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._costs.motifs import base_costs
from pmwed_slp._request.motifs import thresholds
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from tools.benchmark.corpora import UnavailableError
from tools.benchmark.measure import median_process, pmwed_slp, require, timed
from tools.benchmark.peers import only_acgt
from tools.benchmark.quickest import Timing
from tools.fuzz_motifs import jaspar, random_counts

_P_VALUE = Fraction(1, 10**5)
_SHORTEST_MOTIF = 9  # no shorter word is as rare as the p-value


def against_scanners(bench, corpus):
    """Return the number of motifs, the usage of our command, and the quicker peer's timing."""
    counts = _matrices(bench)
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
    moods, their_hits = _moods(scores, texts)
    # MOODS has doubles, but lightmotif's floats admit some words that tie just beyond k.
    require(their_hits == hits, "the motifs' hits are as many as MOODS finds")
    seconds, peer = min((moods, "MOODS"), (_lightmotif(scores, texts)[0], "lightmotif"))
    command = pmwed_slp("search", corpus.index_path, "--motifs", file, "--p-value", float(_P_VALUE))
    ours = median_process([*command, "--count", "-t", 1], 1 if bench.quick else 3)
    return len(counts), ours, Timing(seconds * len(corpus.sequences) / len(texts), peer)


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
