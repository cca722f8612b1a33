"""The *loci* of a panel: the stretches of the records in which its genes may align.

The seeds are found in the contexts, so equal text is read once. Each claims all the letters that an
alignment through it could span. Those ranges climb to the records as a search's candidates do, and
are joined where they overlap.
"""

from functools import partial

import numpy as np

from pmwed_slp._arrays import Ints, Rows, Strings, widened
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._screen.gene_table import NO_OWNER, GeneTable, place_of
from pmwed_slp._screen.panel import Panel
from pmwed_slp._screen.seed_rule import WINDOW
from pmwed_slp._screen.seeds import SECTION, seeds_in
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.packed_text import PackedText
from pmwed_slp._search.verifying.candidates import Candidates, end_job, gathered, note_candidate
from pmwed_slp._search.verifying.sites import sites_of
from pmwed_slp._search.window import JOB, Window
from pmwed_slp._search.workers import Workers


def loci_of(corpus: Corpus, panel: Panel, workers: Workers) -> Ints:
    """Return [record, start, end, seeds_start, seeds_end] by locus. The last two count from its
    start, and all its seeds lie between them."""
    contexts = corpus.contexts()
    sections = range(0, contexts.size, SECTION)
    claims = list(workers.map(partial(_claims, contexts.text, panel), sections))
    every_claim = np.concatenate([np.empty((0, 3), np.int64), *claims])
    found = gathered(corpus, contexts, 2, lambda into: _note(into, contexts, every_claim))
    # No rule holds a window that is longer than every record, so all ranges climb to the records.
    windows = np.array([Window(0, corpus.longest + 1, False, corpus.longest)] * 2, JOB)
    spans = np.column_stack([found.firsts[:-1], found.firsts[1:]])
    placed = sites_of(corpus, windows, found.ranges, spans, 2, False)
    return _with_seeds(corpus, placed.part(0, 1).ranges, placed.part(1, 2).ranges)


def _with_seeds(corpus: Corpus, loci: Rows, seeds: Rows) -> Ints:
    """Neither the loci overlap each other, nor the ranges of seeds."""
    lengths = corpus.lengths.astype(np.int64 if corpus.size < 1 << 63 else object)
    origins, first_record = lengths.cumsum() - lengths, corpus.parents.first_record
    record = loci["of"] - first_record
    # These count through all records.
    starts, ends = (origins[record] + loci[name] for name in ("low", "high"))
    lows, highs = (
        np.sort(origins[seeds["of"] - first_record] + seeds[it]) for it in ("low", "high")
    )
    first, last = highs.searchsorted(starts, "right"), lows.searchsorted(ends) - 1
    kept = first <= last
    starts, ends = starts[kept], ends[kept]
    seeded = np.maximum(lows[first[kept]], starts), np.minimum(highs[last[kept]], ends)
    place = record[kept], loci["low"][kept], loci["high"][kept]
    return np.column_stack([*place, *(each - starts for each in seeded)]).astype(np.int64)


def _claims(text: PackedText, panel: Panel, start: int) -> Ints:
    """Return [position, letters before it, letters from it on] for the seeds of one section."""
    letters = text.letters(start, min(SECTION + WINDOW, text.size - start))
    seeds = seeds_in(panel.table, letters, 0, min(SECTION, len(letters)))
    claims, most_gaps = np.zeros((len(seeds), 3), np.int64), panel.tops // panel.scoring.extension
    claims = claims[: _claim(panel.table, panel.jobs, most_gaps, seeds, claims)].copy()
    claims[:, 0] += start
    return claims


@kernel
def _claim(table: GeneTable, jobs: Strings, most_gaps: Ints, seeds: Rows, claims: Ints) -> int:
    count = 0
    for seed in seeds:
        count += not count or claims[count - 1, 0] != seed.position
        claim, owner = claims[count - 1], widened(table.first_owner[seed.entry])
        claim[0] = seed.position
        while owner != NO_OWNER:
            job, offset = place_of(table, owner)
            length = jobs.offsets[job + 1] - jobs.offsets[job]
            claim[1] = max(claim[1], offset + most_gaps[job])
            claim[2] = max(claim[2], length - offset + most_gaps[job])
            owner = widened(table.next_owner[owner])
    return count


@kernel
def _note(candidates: Candidates, contexts: Contexts, claims: Ints) -> None:
    """The first job has what the seeds claim, and the second the seeds themselves."""
    for job in range(2):
        for claim in claims:
            before, after = (0, 1) if job else (claim[1], claim[2])
            note_candidate(candidates, contexts, claim[0], -before, after)
        end_job(candidates, contexts)
