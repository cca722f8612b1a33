"""Every match of some genes, and every piece that a broken one may be made of.

The local alignments of one strand of a gene with a record are taken best first, and each takes its
letters of the record away from the later ones. One with enough identity and coverage is a *match*.
One that lacks only the coverage is a *piece*. One that lacks the identity is cut at its worst
stretch, if that loses much, and its parts may be pieces.

Every match and piece has a seed (`seed_rule`). The seeds give the loci (`loci`), and each distinct
locus is aligned once (`matches`), however many records have it.
"""

import hashlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._collection.collection import Collection, Searchable
from pmwed_slp._grammar.text import Text
from pmwed_slp._screen.loci import loci_of
from pmwed_slp._screen.matches import Found, found_in
from pmwed_slp._screen.panel import Panel
from pmwed_slp._search.workers import Workers
from pmwed_slp._threads import thread_count

# Its start and end count from its locus's start. Its runs read in the gene's direction.
FINDING = row_type("gene minus is_match score start end gene_start gene_end matches columns runs")
# A locus in one record. It has so many findings, from the first one on.
COPY = row_type("record start first count")


class Findings(NamedTuple):
    copies: Rows
    findings: Rows
    runs: Ints  # of all findings, in their order

    def flat(self) -> Ints:
        """Return the form in which they travel. Several of those can be joined end to end."""
        arrays = [each.view(np.int64) for each in self]
        return np.concatenate([[len(each) for each in arrays], *arrays])

    @classmethod
    def of(cls, flat: Ints) -> "Findings":
        copies, findings, runs = [np.empty(0, COPY)], [np.empty(0, FINDING)], [flat[:0]]
        earlier = 0
        while len(flat):
            _, *arrays, flat = np.split(flat, np.cumsum([3, *flat[:3]]))
            copies.append(arrays[0].view(COPY).copy())
            findings.append(arrays[1].view(FINDING))
            runs.append(arrays[2])
            copies[-1]["first"] += earlier
            earlier += len(findings[-1])
        return cls(np.concatenate(copies), np.concatenate(findings), np.concatenate(runs))


def find(text: Searchable, panels: Iterable[Panel], threads: int | None) -> Findings:
    records = np.flatnonzero(text.records.lengths)
    columns = np.array([records, records])  # `gather` renumbers the first row for each shard
    tasks = (partial(_find_here, panel, threads) for panel in panels)
    parts = [text.gather(task, columns) for task in tasks] if len(records) else []
    return Findings.of(np.concatenate([records[:0], *parts]))


def _find_here(panel: Panel, threads: int | None, collection: Collection, records: Ints) -> Ints:
    workers, (grammar, roots) = Workers(thread_count(threads)), collection.readable()
    loci = _loci(panel, workers, collection, records[0])

    def letters_of(number: int) -> Bytes:
        record, start, end = loci[number, :3].tolist()
        return Text(grammar, int(roots[record])).letters(start, end)

    def findings_of(number: int) -> tuple[Rows, Ints]:
        return _as_arrays(panel, found_in(panel, letters_of(number), *loci[number, 3:].tolist()))

    first_with: dict[bytes, int] = {}
    digests = (hashlib.sha256(letters_of(number).data).digest() for number in range(len(loci)))
    firsts = [first_with.setdefault(digest, number) for number, digest in enumerate(digests)]
    distinct = list(first_with.values())
    found = [*workers.map(findings_of, distinct), _as_arrays(panel, iter(()))]
    counts = np.array([len(findings) for findings, _ in found])

    copies, which = np.empty(len(loci), COPY), np.searchsorted(distinct, firsts)
    copies["record"], copies["start"] = records[1, records[0].searchsorted(loci[:, 0])], loci[:, 1]
    copies["first"], copies["count"] = (counts.cumsum() - counts)[which], counts[which]
    findings, runs = (np.concatenate(each) for each in zip(*found, strict=True))
    return Findings(copies[copies["count"] > 0], findings, runs).flat()


def _loci(panel: Panel, workers: Workers, collection: Collection, records: Ints) -> Ints:
    if not panel.is_filtered:
        lengths = collection.records.lengths[records]
        return np.column_stack([records, 0 * lengths, lengths, 0 * lengths, lengths])
    loci = loci_of(collection.corpus(), panel, workers)
    if collection.part_of:  # its corpus is that of the whole, limited to these records
        loci[:, 0] = np.flatnonzero(collection.part_of[1].records).searchsorted(loci[:, 0])
    return loci[np.isin(loci[:, 0], records)]  # a shard may have others too


def _as_arrays(panel: Panel, found: Iterator[Found]) -> tuple[Rows, Ints]:
    rows, runs = [], [np.empty(0, np.int64)]
    for job, is_match, alignment in found:
        (gene, minus), own_runs = divmod(job, panel.strands), alignment.runs
        covered = alignment.gene_start, alignment.gene_end
        if minus:
            covered = panel.lengths[gene] - covered[1], panel.lengths[gene] - covered[0]
        place = alignment.start, alignment.end, *covered
        counts = alignment.matches, alignment.columns, len(own_runs)
        rows.append((panel.numbers[gene], minus, is_match, alignment.score, *place, *counts))
        runs.append(own_runs if minus else own_runs[::-1])
    return np.array(rows, FINDING), np.concatenate(runs)
