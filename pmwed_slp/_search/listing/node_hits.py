"""What every engine returns for one pattern and strand: hits in nodes, and how to count them.

An *entry* says that `offset` letters into a node lies a variant (target < 0, number ~target) or
another node. In a node with a period, such as a run, it recurs `count` times. Entries of a node are
ordered by `key`, the start of their window, and their counts never rise. Nodes numbered after the
records are *groups*: periodic stretches of hits, each the target of one entry.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, Strings, row_type
from pmwed_slp._search.corpus.corpus import Corpus

ENTRY = row_type("node key offset target count")
# Its letters are those of `root` from `start` on, in forward positions.
VARIANT = row_type("root start length cost gaps runs_end")
_SAFE_SUM = 2.0**62


class NodeHits(NamedTuple):
    entries: Rows  # ENTRY; those of a node lie together
    periods: Ints  # of the groups
    variants: Rows  # VARIANT; costs are in units
    runs: Ints  # of the CIGARs
    # If the repeats in a group differ in their letters and CIGARs, this aligns any of them anew.
    realign: Callable[[Rows], Strings] | None = None
    only_counted: int = 0  # hits that have no entries, as just their number was wanted


NO_HITS = NodeHits(
    np.empty(0, ENTRY), np.empty(0, np.int64), np.empty(0, VARIANT), np.empty(0, np.int64)
)


class JobHits(NamedTuple):
    """The hits of consecutive jobs, without groups. Those of job i begin at the firsts [i]."""

    hits: NodeHits
    first_entries: Ints
    first_variants: Ints

    def part(self, first: int, stop: int) -> "JobHits":
        if not first and stop == len(self.first_entries) - 1:
            return self
        of_entries, of_variants = (firsts[first : stop + 1] for firsts in self[1:])
        entries = self.hits.entries[of_entries[0] : of_entries[-1]].copy()
        variants = self.hits.variants[of_variants[0] : of_variants[-1]].copy()
        first_run = self.hits.variants["runs_end"][of_variants[0] - 1] if of_variants[0] else 0
        entries["target"] += of_variants[0]
        variants["runs_end"] -= first_run
        runs = self.hits.runs[first_run:][: variants["runs_end"][-1] if len(variants) else 0]
        hits = NodeHits(entries, self.hits.periods, variants, runs)
        return JobHits(hits, of_entries - of_entries[0], of_variants - of_variants[0])


def first_group(corpus: Corpus) -> int:
    return corpus.parents.first_record + len(corpus.parents.roots)


def count_hits(corpus: Corpus, found: NodeHits) -> int:
    entries = found.entries
    if not len(entries):
        return 0
    nodes, counts = entries["node"], entries["count"]
    if len(found.periods):
        in_group, groups = nodes >= first_group(corpus), first_group(corpus)
        sizes = np.zeros(len(found.periods) + 1, object)
        np.add.at(sizes, nodes[in_group] - groups, counts[in_group].astype(object))
        sizes[-1] = 1
        targets = entries["target"][~in_group]
        nodes = nodes[~in_group]
        counts = counts[~in_group] * sizes[np.maximum(targets - groups, -1)]
    total = 0
    for table in corpus.occurrences():
        times = table[nodes]
        fits = counts.dtype != object and times @ counts.astype(float) < _SAFE_SUM
        total += int(times @ counts if fits else times.astype(object) @ counts.astype(object))
    return total
